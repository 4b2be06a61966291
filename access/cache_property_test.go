package access_test

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/internal/testkit/proptest"
)

// The model is small, so that random changes often meet in one question.
const (
	modelPeople   = 3 // the last one is always active and holds no role
	modelProjects = 2 // the last one never has a fault
	modelRoles    = 2

	bystander      = modelPeople - 1
	healthyProject = modelProjects - 1
)

func modelID(kind byte, i int) uuid.UUID { return uuid.UUID{kind, byte(i)} }

// A modelState is the whole team at one moment.
type modelState struct {
	from    time.Time
	active  [modelPeople]bool
	isAdmin [modelRoles]bool // whether the role has the right Project at Admin, or only at View
	edits   [modelRoles]int  // is part of the role's rights, so that no edit restores earlier rights
	holds   [modelProjects][modelPeople][modelRoles]bool
}

// A modelRoute is how the server treats one kind of request.
type modelRoute struct {
	before, after time.Duration // the waits before and after it looks at the team
	status        int           // zero for a normal response
}

// A modelServer is a transport that serves a team and keeps its history. Unlike
// bimplustest it uses no network, so a request can take minutes of a fake clock.
type modelServer struct {
	listedRoles int // the others are served only by their id

	mu       sync.Mutex
	history  []modelState
	routes   map[string]modelRoute
	inFlight int
}

func (s *modelServer) current() modelState {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.history[len(s.history)-1]
}

// change edits the team, and reports true, unless that would let the first person
// delete a project. So nearly every yes about that person shows a fault.
func (s *modelServer) change(edit func(*modelState)) bool {
	state := s.current()
	state.from = time.Now()
	edit(&state)
	for p := range modelProjects {
		for r, held := range state.holds[p][0] {
			if held && state.active[0] && state.isAdmin[r] {
				return false
			}
		}
	}
	s.locked(func() { s.history = append(s.history, state) })
	return true
}

func (s *modelServer) locked(f func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f()
}

func (s *modelServer) RoundTrip(req *http.Request) (*http.Response, error) {
	path := strings.TrimPrefix(req.URL.Path, "/v2/team/")
	var route modelRoute
	s.locked(func() { route, s.inFlight = s.routes[path], s.inFlight+1 })
	defer s.locked(func() { s.inFlight-- })
	wait := func(d time.Duration) {
		if d == 0 { // under synctest, concurrent timers of zero length can crash the race detector
			return
		}
		select {
		case <-time.After(d):
		case <-req.Context().Done():
		}
	}
	wait(route.before)
	body := s.body(path, s.current())
	wait(route.after)
	if err := req.Context().Err(); err != nil {
		return nil, err
	}
	response := httptest.NewRecorder()
	if route.status != 0 {
		response.WriteHeader(route.status)
	} else if err := json.NewEncoder(response).Encode(body); err != nil {
		return nil, err
	}
	return response.Result(), nil
}

func modelMembersPath(project int) string { return "projects/" + membersPath(modelID('p', project)) }

func (s *modelServer) body(path string, state modelState) any {
	bodies := map[string][]any{}
	for r, isAdmin := range state.isAdmin {
		role := bimplus.Role{ID: modelID('r', r), Name: "R", Resources: []bimplus.Resource{
			{Name: "Project", Rights: []string{map[bool]string{true: "ProjectAdmin", false: "ProjectView"}[isAdmin]}},
			{Name: "Layer", Rights: []string{fmt.Sprint("L", state.edits[r], ": 1")}},
		}}
		if path == "roles/"+role.ID.String() {
			return role
		}
		if r < s.listedRoles {
			bodies["roles"] = append(bodies["roles"], role)
		}
	}
	for u, active := range state.active {
		status := map[bool]string{true: "Active", false: "Passive"}[active]
		bodies["members"] = append(bodies["members"], bimplus.TeamMember{User: bimplus.User{ID: modelID('u', u)}, Role: "Member", Status: status})
	}
	for p, people := range state.holds {
		bodies["projects"] = append(bodies["projects"], bimplus.Project{ID: modelID('p', p)})
		for u, holds := range people {
			member := bimplus.ProjectMember{User: bimplus.User{ID: modelID('u', u)}}
			for r, held := range holds {
				if held {
					member.Roles = append(member.Roles, bimplus.RoleRef{ID: modelID('r', r)})
				}
			}
			if member.Roles != nil {
				bodies[modelMembersPath(p)] = append(bodies[modelMembersPath(p)], member)
			}
		}
	}
	return append([]any{}, bodies[path]...)
}

// wasTrue reports whether fact held at some moment from start until now.
func (s *modelServer) wasTrue(start time.Time, fact func(modelState) bool) (found bool) {
	s.locked(func() {
		for _, state := range slices.Backward(s.history) {
			if found = fact(state); found || state.from.Before(start) {
				return
			}
		}
	})
	return found
}

// mayDelete reports whether the guarantee allows a yes to a question that was
// asked at the given time, and is answered now.
func (s *modelServer) mayDelete(project, user int, asked time.Time, maxAge time.Duration) bool {
	recent := time.Now().Add(-2 * time.Second)
	for r := range modelRoles {
		active := func(m modelState) bool { return m.active[user] }
		holds := func(m modelState) bool { return m.holds[project][user][r] }
		isAdmin := func(m modelState) bool { return m.isAdmin[r] }
		if s.wasTrue(asked.Add(-maxAge), func(m modelState) bool { return active(m) && holds(m) && isAdmin(m) }) ||
			(s.wasTrue(recent, active) && s.wasTrue(recent, holds) && s.wasTrue(recent, isAdmin)) {
			return true
		}
	}
	return false
}

// An unseenChange is one that the cache may not have read yet. The test does not
// undo such a change, because no cache can notice that between two reads.
type unseenChange struct {
	project   int       // or -1 for a change of status
	seenAfter time.Time // a later question must be answered from a read that shows the change
}

// A cacheModel asks a cache about a modelServer, and checks the answers.
type cacheModel struct {
	*modelServer
	cache      *access.Cache
	maxAge     time.Duration
	teamFaults bool

	askers   sync.WaitGroup
	changed  map[string]bool // mu guards this field and the following ones
	unseen   map[string]*unseenChange
	failures []string
}

func drawCacheModel(t *rapid.T) *cacheModel {
	first := modelState{from: time.Now()}
	for r := range modelRoles {
		first.isAdmin[r] = rapid.Bool().Draw(t, "admin")
	}
	for u := range bystander {
		first.active[u] = rapid.IntRange(0, 3).Draw(t, "passive") < 3
		for r := range modelRoles {
			for p := range modelProjects {
				first.holds[p][u][r] = rapid.Bool().Draw(t, "holds") && (u > 0 || !first.active[u] || !first.isAdmin[r])
			}
		}
	}
	first.active[bystander] = true
	m := &cacheModel{
		modelServer: &modelServer{
			listedRoles: modelRoles - rapid.IntRange(0, 1).Draw(t, "unlisted roles"),
			history:     []modelState{first}, routes: map[string]modelRoute{},
		},
		maxAge: time.Minute, teamFaults: rapid.Bool().Draw(t, "team faults"),
		changed: map[string]bool{}, unseen: map[string]*unseenChange{},
	}
	client, err := bimplus.NewClient("team", "token", bimplus.WithBaseURL("http://127.0.0.1"),
		bimplus.WithHTTPClient(&http.Client{Transport: m}), bimplus.WithMaxRetries(0), bimplus.WithAttemptTimeout(time.Hour))
	require.NoError(t, err)
	ttl := rapid.SampledFrom([]time.Duration{m.maxAge, m.maxAge / 3}).Draw(t, "TTL")
	m.cache = access.NewCache(client, &access.CacheOptions{TTL: ttl, MaxAge: m.maxAge})
	return m
}

// ask starts a question, and checks its answer whenever that comes.
func (m *cacheModel) ask(ctx context.Context, project, user int) {
	asked, patience := time.Now(), 10*time.Second
	if project == healthyProject {
		patience = 90 * time.Second // less than a read of the other project may hang
	}
	m.askers.Go(func() {
		ctx, cancel := context.WithTimeout(ctx, patience)
		defer cancel()
		ok, err := m.cache.Can(ctx, modelID('u', user), modelID('p', project), access.DeleteProject)
		wrong := ok && (err != nil || !m.mayDelete(project, user, asked, m.maxAge))
		m.locked(func() {
			if wrong {
				m.failures = append(m.failures, fmt.Sprintf("user %d got a yes in project %d that was not true within MaxAge", user, project))
			}
			if err != nil && project == healthyProject && !m.teamFaults {
				m.failures = append(m.failures, fmt.Sprint("a question about the healthy project failed: ", err))
			}
			for name, change := range m.unseen {
				if err == nil && asked.After(change.seenAfter) && (change.project < 0 || (change.project == project && user == bystander)) {
					delete(m.unseen, name)
				}
			}
		})
	})
}

// toggle makes a change, unless that would undo one that the cache has not seen.
func (m *cacheModel) toggle(name string, project int, edit func(*modelState)) {
	allowed := false
	m.locked(func() { allowed = !m.changed[name] || (m.unseen[name] == nil && m.inFlight == 0) })
	if allowed && m.change(edit) {
		m.locked(func() { m.changed[name], m.unseen[name] = true, &unseenChange{project, time.Now().Add(m.maxAge)} })
	}
}

// forget calls Forget for a project, or for all of them if project is -1.
func (m *cacheModel) forget(project int) {
	id := uuid.Nil
	if project >= 0 {
		id = modelID('p', project)
	}
	m.cache.Forget(id)
	m.locked(func() {
		for _, change := range m.unseen {
			if project < 0 || change.project < 0 || change.project == project {
				change.seenAfter = time.Now()
			}
		}
	})
}

func (m *cacheModel) drawRoute(t *rapid.T) {
	delays := rapid.SampledFrom([]time.Duration{0, 0, 700 * time.Millisecond, 3 * time.Second})
	route := modelRoute{before: delays.Draw(t, "before"), after: delays.Draw(t, "after")}
	path := rapid.SampledFrom([]string{
		modelMembersPath(0), modelMembersPath(0), modelMembersPath(healthyProject), "members", "roles", "roles/" + modelID('r', modelRoles-1).String(),
	}).Draw(t, "path")
	if path == modelMembersPath(0) || (m.teamFaults && path != modelMembersPath(healthyProject)) {
		switch route.status = rapid.SampledFrom([]int{0, 0, 503, 403, 429, -1}).Draw(t, "status"); {
		case route.status < 0:
			route = modelRoute{after: time.Hour}
		case route.status == 429 && !m.teamFaults: // the hourly limit is no fault of one project
			route.status = 500
		}
	}
	m.locked(func() { m.routes[path] = route })
}

// drawRound makes a few changes that concern one person, project and role, lets
// time pass, and asks about everyone in a project.
func (m *cacheModel) drawRound(t *rapid.T) {
	projects := rapid.IntRange(0, modelProjects-1)
	project, user, role := projects.Draw(t, "project"), rapid.IntRange(0, bystander-1).Draw(t, "user"), rapid.IntRange(0, modelRoles-1).Draw(t, "role")
	for range rapid.IntRange(0, 4).Draw(t, "steps") {
		switch rapid.SampledFrom([]string{"membership", "role", "status", "forget", "route", "repair"}).Draw(t, "step") {
		case "membership":
			m.toggle(fmt.Sprint("holds", project, user, role), project, func(s *modelState) { s.holds[project][user][role] = !s.holds[project][user][role] })
		case "role":
			m.change(func(s *modelState) { s.isAdmin[role], s.edits[role] = !s.isAdmin[role], s.edits[role]+1 })
		case "status":
			m.toggle(fmt.Sprint("active", user), -1, func(s *modelState) { s.active[user] = !s.active[user] })
		case "forget":
			m.forget(rapid.IntRange(-1, modelProjects-1).Draw(t, "forget"))
		case "route":
			m.drawRoute(t)
		case "repair":
			m.locked(func() { clear(m.routes) })
		}
		synctest.Wait()
	}
	time.Sleep(rapid.SampledFrom([]time.Duration{25_000, 2100, 40_000, 500, 0}).Draw(t, "milliseconds") * time.Millisecond)
	project = projects.Draw(t, "asked project")
	for user := range modelPeople {
		m.ask(t.Context(), project, user)
		synctest.Wait()
	}
}

// Every yes was true at some moment within MaxAge, and the faults of one project
// never fail a question about another.
func TestCacheKeepsItsGuarantee(t *testing.T) {
	t.Parallel()
	proptest.Check(t, func(t *rapid.T) {
		rapid.SyncTest(t, func(t *rapid.T) {
			m := drawCacheModel(t)
			defer time.Sleep(time.Hour) // lets every read end, also after a failure
			for range 100 {
				m.drawRound(t)
			}
			m.askers.Wait()
			require.Empty(t, m.failures)

			// Once all is quiet, every answer is the true one.
			m.locked(func() { clear(m.routes) })
			time.Sleep(time.Hour)
			for p := range modelProjects {
				for u := range modelPeople {
					ok, err := m.cache.Can(t.Context(), modelID('u', u), modelID('p', p), access.DeleteProject)
					require.NoError(t, err)
					require.Equal(t, m.mayDelete(p, u, time.Now(), 0), ok)
				}
			}
		})
	})
}
