package roster_test

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"net/http"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus"
)

// An accessState is what the server holds. A key is "P a" for a in project P,
// "team a" for a's team role, "invited a" with one letter for each invitation that was
// sent to a, and "open ID" for an open invitation. A missing key means none.
type accessState map[string]string

// A snapshot is the server's state from one write until the next.
type snapshot struct {
	since  time.Time
	state  accessState
	bodies map[string][]byte // the responses to GET, by path
}

// A serverChange is what one write did to one key.
type serverChange struct {
	actor, key    string
	before, after string
	at            time.Time
	unseen        bool // the actor's last read did not show before
	direct        bool // the write was for this key's list, and not a departure that also ended a membership
}

// A modelServer stands between the calls of the model test and the fake. It adds
// delays, faults and lag on the test's clock, and records what each write changed.
// Its fields are used only inside its relay, or once all calls have ended.
type modelServer struct {
	*world
	outside *relay

	seed      uint64
	faultRate float64
	lag       time.Duration

	history   []snapshot
	changes   []serverChange
	lastReads map[[2]string]modelRead // by actor and path
	counts    map[string]uint64       // of each actor's requests, by method and path
	oldWrites []string                // the updates and removals that were sent on an old read
}

type modelRead struct {
	at    time.Time
	state accessState
}

func newModelServer(w *world) *modelServer {
	m := &modelServer{world: w, outside: newRelay(w.t), lastReads: map[[2]string]modelRead{}, counts: map[string]uint64{}}
	m.record("set-up", "", time.Time{})
	m.changes = nil
	return m
}

func (m *modelServer) current() accessState { return m.history[len(m.history)-1].state }

func shortName(email string) string { return strings.TrimSuffix(email, "@example.com") }

// describeAccess gives a membership as "Editor,Admin,Viewer": the primary role, then the others.
func describeAccess(roles []bimplus.RoleRef) string {
	var names []string
	for _, r := range roles {
		if name := strings.TrimPrefix(r.Name, "Project_"); !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	slices.Sort(names[1:])
	return strings.Join(names, ",")
}

// record reads the server after a write to this path, and notes what has changed.
func (m *modelServer) record(actor, writePath string, now time.Time) {
	next := snapshot{now, accessState{}, map[string][]byte{}}
	var previous snapshot
	if len(m.history) > 0 {
		previous = m.history[len(m.history)-1]
	}
	inProject := strings.Contains(writePath, "/projects/")
	c := m.Client(withTransport(func(r *http.Request) (resp *http.Response, err error) {
		if body, ok := previous.bodies[r.URL.Path]; ok && inProject && r.URL.Path != writePath { // It cannot have changed.
			next.bodies[r.URL.Path] = body
			return jsonResponse(http.StatusOK, body), nil
		}
		resp, next.bodies[r.URL.Path], err = fetchWhole(m.authorized(r))
		return resp, err
	}))
	ctx := context.Background()
	for _, project := range []string{"P", "Q"} {
		members, err := c.ListProjectMembers(ctx, m.ids[project])
		assert.NoError(m.t, err)
		for _, member := range members {
			roles := describeAccess(append([]bimplus.RoleRef{member.Role}, member.Roles...))
			next.state[project+" "+shortName(member.User.Email)] = roles + describeGroups(member)
		}
	}
	people, err := c.ListTeamMembers(ctx)
	assert.NoError(m.t, err)
	for _, person := range people {
		next.state["team "+shortName(person.User.Email)] = string(person.Role)
	}
	invitations, err := c.ListInvitations(ctx, nil)
	assert.NoError(m.t, err)
	for _, inv := range invitations {
		next.state["invited "+shortName(inv.Email)] += "I"
		if inv.IsOpen() {
			next.state["open "+inv.ID.String()] = "open"
		}
	}

	m.history = append(m.history, next)
	for _, key := range keysOfBoth(previous.state, next.state) {
		if before, after := previous.state[key], next.state[key]; before != after {
			project, isProject := m.ids[strings.Fields(key)[0]]
			seen := m.lastReads[[2]string{actor, m.membersPath(project)}]
			m.changes = append(m.changes, serverChange{
				actor: actor, key: key, before: before, after: after, at: now,
				unseen: isProject && seen.state[key] != before, direct: inProject == isProject,
			})
		}
	}
}

func describeGroups(member bimplus.ProjectMember) (s string) {
	groups := member.Groups
	if len(groups) == 0 && member.Group != nil {
		groups = []bimplus.Group{*member.Group}
	}
	for _, g := range groups {
		s += fmt.Sprintf(" group%d", g.ID[0])
	}
	return s
}

func keysOfBoth(a, b accessState) []string {
	keys := slices.AppendSeq(slices.Collect(maps.Keys(a)), maps.Keys(b))
	slices.Sort(keys)
	return slices.Compact(keys)
}

func (m *modelServer) membersPath(project uuid.UUID) string {
	return path.Join("/v2", m.client.Team(), "projects", project.String(), "members")
}

// authorized returns the request with the scheme that every kind of server accepts.
func (m *modelServer) authorized(r *http.Request) *http.Request {
	r = r.Clone(context.Background())
	r.Header.Set("Authorization", "BimPlus "+m.Token(m.ids["owner"]))
	return r
}

func jsonResponse(status int, body []byte) *http.Response {
	return &http.Response{
		StatusCode: status, Header: http.Header{"Content-Type": {"application/json"}},
		Body: io.NopCloser(bytes.NewReader(body)), ContentLength: int64(len(body)),
	}
}

// transport returns the option for one actor's client, for use in a synctest bubble.
func (m *modelServer) transport(actor string) bimplus.Option {
	return withTransport(func(r *http.Request) (resp *http.Response, err error) {
		var latency time.Duration
		now := time.Now()
		m.outside.run(func() {
			random := m.randomFor(actor + r.Method + r.URL.Path)
			latency = time.Duration(random.Int64N(int64(400 * time.Millisecond)))
			resp, err = m.serveWithFaults(actor, r, now, random) //nolint:bodyclose // The caller closes it.
			if r.Method == http.MethodGet && err == nil && resp.StatusCode == http.StatusOK {
				m.lastReads[[2]string{actor, r.URL.Path}] = modelRead{now.Add(latency), m.visibleAt(now).state}
			}
		})
		time.Sleep(latency)
		return resp, err
	})
}

// randomFor returns numbers that depend on the seed and the request, and not on the order of goroutines.
func (m *modelServer) randomFor(request string) *rand.Rand {
	m.counts[request]++
	return rand.New(rand.NewChaCha8(sha256.Sum256(fmt.Append(nil, m.seed, request, m.counts[request]))))
}

func (m *modelServer) serveWithFaults(actor string, r *http.Request, now time.Time, random *rand.Rand) (*http.Response, error) {
	if (r.Method == http.MethodPut || r.Method == http.MethodDelete) && strings.Contains(r.URL.Path, "/projects/") {
		if age := now.Sub(m.lastReads[[2]string{actor, r.URL.Path}].at); age > 2*time.Second {
			m.oldWrites = append(m.oldWrites, fmt.Sprintf("%s sent a %s on a read that was %v old", actor, r.Method, age))
		}
	}
	rate := m.faultRate
	if r.Method == http.MethodGet {
		rate /= 3 // Otherwise few calls would get as far as a write.
	}
	if random.Float64() >= rate {
		return m.serve(actor, r, now)
	}
	status := []int{0, 0, 503, 503, 429, 403}[random.IntN(6)]
	if status/100 != 4 && r.Method != http.MethodGet && random.IntN(3) > 0 { // Only the response is lost.
		resp, err := m.serve(actor, r, now)
		if err != nil {
			return nil, err
		}
		defer resp.Body.Close()
	}
	if status == 0 {
		return nil, io.ErrUnexpectedEOF
	}
	resp := jsonResponse(status, []byte(`"injected fault"`))
	if status == http.StatusTooManyRequests {
		resp.Header.Set("Retry-After", "3")
	}
	return resp, nil
}

func (m *modelServer) serve(actor string, r *http.Request, now time.Time) (*http.Response, error) {
	if body, ok := m.visibleAt(now).bodies[r.URL.Path]; ok && r.Method == http.MethodGet {
		return jsonResponse(http.StatusOK, body), nil
	}
	resp, _, err := fetchWhole(m.authorized(r))
	if r.Method != http.MethodGet {
		m.record(actor, r.URL.Path, now)
	}
	return resp, err
}

func (m *modelServer) visibleAt(now time.Time) snapshot { return m.history[m.indexAt(now.Add(-m.lag))] }

// indexAt returns the index of the snapshot that held at a time.
func (m *modelServer) indexAt(at time.Time) int {
	i := len(m.history) - 1
	for m.history[i].since.After(at) {
		i--
	}
	return i
}

// changesOf returns the changes to a key by one actor, and those by everyone else.
func (m *modelServer) changesOf(key, actor string) (own, others []serverChange) {
	for _, c := range m.changes {
		if c.key == key && c.actor == actor {
			own = append(own, c)
		} else if c.key == key {
			others = append(others, c)
		}
	}
	return own, others
}
