package access_test

import (
	"context"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/bimplustest"
)

// A cacheTest is a cache on a fake clock, in front of a fake server with two projects
// and an editor of both. It is also the cache's transport.
type cacheTest struct {
	*testTeam
	t             *testing.T
	cache         *access.Cache
	editor, other uuid.UUID

	mu     sync.Mutex
	sent   []string
	faults map[string]fault         // the key is the end of the path
	delays map[string]chan struct{} // keyed like faults; each delays one response
}

type fault struct {
	status int
	header http.Header
}

// runCacheTest runs test on each generation of the API.
func runCacheTest(t *testing.T, opts *access.CacheOptions, test func(t *testing.T, r *cacheTest)) {
	t.Helper()
	t.Parallel()
	eachGeneration(t, func(t *testing.T, w *testTeam) {
		r := &cacheTest{testTeam: w, faults: map[string]fault{}, delays: map[string]chan struct{}{}}
		r.editor, r.other = r.addPerson(bimplus.ProjectEditorRoleID), r.AddProject("Other").ID
		r.AddMember(r.other, r.editor, bimplus.ProjectEditorRoleID)
		synctest.Test(t, func(t *testing.T) {
			r.t, r.cache = t, access.NewCache(r.client(), opts)
			test(t, r)
			synctest.Wait()
		})
	})
}

func (r *cacheTest) client() *bimplus.Client {
	return r.Client(bimplus.WithHTTPClient(&http.Client{Transport: r}), bimplus.WithMaxRetries(0), bimplus.WithAttemptTimeout(time.Hour))
}

// RoundTrip keeps no connection, since an idle one would stop the fake clock.
func (r *cacheTest) RoundTrip(req *http.Request) (*http.Response, error) {
	var (
		failure fault
		delay   chan struct{}
	)
	r.mu.Lock()
	r.sent = append(r.sent, req.URL.Path)
	for end, f := range r.faults {
		if strings.HasSuffix(req.URL.Path, end) {
			failure = f
		}
	}
	for end, g := range r.delays {
		if strings.HasSuffix(req.URL.Path, end) {
			delay = g
			delete(r.delays, end)
		}
	}
	r.mu.Unlock()

	response := httptest.NewRecorder()
	if failure.status == 0 {
		if err := forward(req, response); err != nil {
			return nil, err
		}
	} else {
		for name, values := range failure.header {
			response.Header()[name] = values
		}
		response.WriteHeader(failure.status)
	}
	if delay != nil {
		select {
		case <-delay:
		case <-req.Context().Done():
			return nil, req.Context().Err()
		}
	}
	return response.Result(), nil
}

func forward(req *http.Request, to *httptest.ResponseRecorder) error {
	resp, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(req.WithContext(context.Background()))
	if err != nil {
		return err
	}
	defer resp.Body.Close()
	to.Header().Set("Content-Type", resp.Header.Get("Content-Type"))
	to.WriteHeader(resp.StatusCode)
	_, err = to.Body.ReadFrom(resp.Body)
	return err
}

const teamPath = bimplustest.Team + "/members"

func membersPath(project uuid.UUID) string { return project.String() + "/members" }

func (r *cacheTest) fail(pathEnd string, f fault) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.faults[pathEnd] = f
}

func (r *cacheTest) clearFaults() {
	r.mu.Lock()
	defer r.mu.Unlock()
	clear(r.faults)
}

// delayResponse delays the next matching response, after the server has made it.
func (r *cacheTest) delayResponse(pathEnd string) (release func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	delay := make(chan struct{})
	r.delays[pathEnd] = delay
	return func() {
		close(delay)
		synctest.Wait()
	}
}

// newRequests lets reads finish, and counts the requests since it was last called.
func (r *cacheTest) newRequests() int {
	synctest.Wait()
	r.mu.Lock()
	defer r.mu.Unlock()
	n := len(r.sent)
	r.sent = nil
	return n
}

// canEdit asks whether the editor may edit a project.
func (r *cacheTest) canEdit(project uuid.UUID) bool {
	r.t.Helper()
	ok, err := r.cache.Can(r.t.Context(), r.editor, project, access.EditProject)
	require.NoError(r.t, err)
	return ok
}

// confirm makes the cache read the team again, as it must after a project's first
// read. It then resets the count of requests.
func (r *cacheTest) confirm() {
	r.t.Helper()
	require.NoError(r.t, readTeamAgain(r.t.Context(), r.cache, r.Owner().Email))
	r.newRequests()
}

func readTeamAgain(ctx context.Context, cache *access.Cache, email string) error {
	cache.Forget(uuid.New()) // no project has this id
	_, err := cache.User(ctx, email)
	return err
}

// requireError checks that each kind of question about a project gets no and an error.
func (r *cacheTest) requireError(project uuid.UUID) error {
	r.t.Helper()
	ok, first := r.cache.Can(r.t.Context(), r.editor, project, access.ViewProject)
	require.Error(r.t, first)
	has, err := r.cache.Has(r.t.Context(), r.editor, project, viewGrant)
	require.Error(r.t, err)
	d, err := r.cache.Explain(r.t.Context(), r.editor, project, access.ViewProject)
	require.Error(r.t, err)
	assert.False(r.t, ok || has || d.Allowed)
	return first
}

type answer struct {
	ok  bool
	err error
}

// askInBackground asks what canEdit asks. It returns once the question is answered or blocked.
func (r *cacheTest) askInBackground(ctx context.Context, project uuid.UUID) <-chan answer {
	out := make(chan answer, 1)
	go func() {
		ok, err := r.cache.Can(ctx, r.editor, project, access.EditProject)
		out <- answer{ok, err}
	}()
	synctest.Wait()
	return out
}

func (r *cacheTest) demote(project uuid.UUID) {
	r.AddMember(project, r.editor, bimplus.ProjectViewerRoleID)
}
