package main

import (
	"context"
	"io"
	"net/http"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
)

// A demo is a running service. It collects what the service prints.
type demo struct {
	t         *testing.T
	url       string
	school    string // the path of the project "Schule West"
	listening chan struct{}

	mu  sync.Mutex
	out strings.Builder
}

func (d *demo) Write(p []byte) (int, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if found := regexp.MustCompile(`(http://\S+)(/projects/[^/]+)`).FindStringSubmatch(string(p)); found != nil && d.url == "" {
		d.url, d.school = found[1], found[2]
		close(d.listening)
	}
	return d.out.Write(p)
}

func (d *demo) printed() string {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.out.String()
}

func newFake(t *testing.T, opts ...bimplustest.Option) *bimplustest.Server {
	fake := bimplustest.NewServer(append(opts, bimplustest.WithDemoTeam())...)
	t.Cleanup(fake.Close)
	return fake
}

func start(t *testing.T, fake *bimplustest.Server) *demo {
	d, stopped := &demo{t: t, listening: make(chan struct{})}, make(chan error, 1)
	go func() { stopped <- run(t.Context(), fake.Client(), d) }()
	select {
	case <-d.listening:
	case err := <-stopped:
		t.Fatal("the service did not start:", err)
	}
	t.Cleanup(func() { assert.NoError(t, <-stopped) })
	return d
}

// expect makes a request as caller@example.com, checks its status, and returns its body.
func (d *demo) expect(status int, caller, method, path string) string {
	d.t.Helper()
	req, err := http.NewRequestWithContext(d.t.Context(), method, d.url+path, nil)
	require.NoError(d.t, err)
	if caller != "" {
		req.Header.Set(callerHeader, caller+"@example.com")
	}
	resp, err := http.DefaultClient.Do(req)
	require.NoError(d.t, err)
	defer resp.Body.Close()
	body, err := io.ReadAll(resp.Body)
	require.NoError(d.t, err)
	assert.Equal(d.t, status, resp.StatusCode, "%s %s as %q: %s", method, path, caller, body)
	return string(body)
}

func writes(fake *bimplustest.Server) (n int) {
	for _, r := range fake.Requests() {
		if r.Method != http.MethodGet {
			n++
		}
	}
	return n
}

func TestOnboardingOpensTheRouteAndShowsAsAChange(t *testing.T) {
	for name, opts := range map[string][]bimplustest.Option{"documented": nil, "SDK": {bimplustest.WithSDKPayloads()}} {
		t.Run(name, func(t *testing.T) {
			d := start(t, newFake(t, opts...))
			assert.Contains(t, d.printed(), "runs on a demo team")
			assert.Equal(t, "[demo team] Changes since the snapshot: 0\n", d.expect(200, "admin", "GET", "/changes"))

			d.expect(403, "surveyor", "GET", d.school+"/drawings")
			applied := d.expect(200, "admin", "PUT", d.school+"/engineers/surveyor@example.com")
			assert.Regexp(t, `^\[demo team\] Applied: Schule West.*surveyor@example.com.*Site engineer`, applied)
			assert.Contains(t, d.printed(), applied)
			d.expect(200, "surveyor", "GET", d.school+"/drawings")
			assert.Contains(t, d.expect(200, "admin", "PUT", d.school+"/engineers/surveyor@example.com"), "already")

			assert.Regexp(t, `^\[demo team\] Changes since the snapshot: 1\nsurveyor@example.com.*Schule West.*Site engineer`,
				d.expect(200, "admin", "GET", "/changes"))
		})
	}
}

func TestRefusedRequestsWriteNothing(t *testing.T) {
	fake := newFake(t)
	d := start(t, fake)
	before := writes(fake)
	d.expect(403, "", "GET", d.school+"/drawings")
	d.expect(403, "stranger", "GET", d.school+"/drawings")
	d.expect(403, "admin", "GET", "/projects/"+uuid.NewString()+"/drawings")
	d.expect(403, "admin", "GET", "/projects/"+uuid.Nil.String()+"/drawings")
	d.expect(400, "admin", "GET", "/projects/school/drawings")
	d.expect(403, "client", "PUT", d.school+"/engineers/client@example.com")     // a viewer here
	d.expect(403, "engineer", "PUT", d.school+"/engineers/engineer@example.com") // an admin of another project
	d.expect(403, "engineer", "GET", "/changes")
	assert.Contains(t, d.expect(400, "admin", "PUT", d.school+"/engineers/stranger@example.com"), "stranger@example.com")
	assert.Equal(t, before, writes(fake))
}

func TestGuardAnswersFromTheCache(t *testing.T) {
	fake := newFake(t)
	d := start(t, fake)
	d.expect(200, "client", "GET", d.school+"/drawings")
	before := len(fake.Requests())
	d.expect(200, "client", "GET", d.school+"/drawings")
	d.expect(403, "surveyor", "GET", d.school+"/drawings")
	assert.Len(t, fake.Requests(), before)
}

func TestFailureAtBimplusKeepsTheRouteShutAndIsLogged(t *testing.T) {
	for _, status := range []int{http.StatusNotFound, http.StatusServiceUnavailable} {
		fake := newFake(t)
		d := start(t, fake)
		fake.Inject(bimplustest.Fault{Times: -1, Status: status, Message: "out of order"})
		assert.NotContains(t, d.expect(502, "client", "GET", d.school+"/drawings"), "out of order")
		assert.Contains(t, d.printed(), "out of order")
	}
}

func TestSecondStartWritesNothing(t *testing.T) {
	fake := newFake(t)
	assert.Contains(t, start(t, fake).printed(), `[demo team] role "Site engineer" is ready (changed: true)`)
	assert.Contains(t, start(t, fake).printed(), "(changed: false)")
	assert.Equal(t, 1, writes(fake))
}

func TestStartNeedsAnAdmin(t *testing.T) {
	fake := newFake(t)
	member := fake.AddUser("member@example.com", bimplus.TeamRoleMember)
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Second)
	defer cancel()
	assert.ErrorIs(t, run(ctx, fake.ClientFor(member.ID), io.Discard), bimplus.ErrForbidden)
}
