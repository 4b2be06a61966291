package access_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

// concurrencyMeter records the most requests that were under way at once.
type concurrencyMeter struct {
	sync.Mutex
	now, most int
}

func (g *concurrencyMeter) RoundTrip(r *http.Request) (*http.Response, error) {
	move := func(by int) {
		g.Lock()
		defer g.Unlock()
		g.now += by
		g.most = max(g.most, g.now)
	}
	move(1)
	defer move(-1)
	return http.DefaultTransport.RoundTrip(r)
}

func TestLoadLimitsItsRequests(t *testing.T) {
	for concurrency, limit := range map[int]int{0: 8, 2: 2} {
		w := newTestTeam(t, bimplustest.WithLatency(5*time.Millisecond))
		for i := range 19 {
			w.AddProject(fmt.Sprint(i))
		}
		var (
			g        concurrencyMeter
			progress []int
		)
		_, err := access.Load(t.Context(), w.Client(bimplus.WithHTTPClient(&http.Client{Transport: &g})), &access.Options{
			Concurrency: concurrency,
			Progress: func(done, total int) {
				assert.Equal(t, []int{len(progress), 20}, []int{done, total})
				progress = append(progress, done)
			},
		})
		require.NoError(t, err)
		assert.Len(t, w.Requests(), 23)
		assert.Len(t, progress, 21)
		assert.True(t, 1 < g.most && g.most <= limit, g.most)
	}
}

func TestLoadChosenProjects(t *testing.T) {
	eachGeneration(t, func(t *testing.T, w *testTeam) {
		other := w.AddProject("Other").ID
		s, err := access.Load(t.Context(), w.Client(), &access.Options{Projects: []uuid.UUID{other, other}})
		require.NoError(t, err)
		assert.Len(t, w.Requests(), 4)
		assert.True(t, s.Can(w.Owner().ID, other, access.ViewProject))
		assert.False(t, s.Can(w.Owner().ID, w.project, access.ViewProject))

		unknown := uuid.New()
		_, err = access.Load(t.Context(), w.Client(), &access.Options{Projects: []uuid.UUID{unknown}})
		require.ErrorIs(t, err, bimplus.ErrNotFound)
		assert.ErrorContains(t, err, unknown.String())
	})
}

func TestLoadIsCompleteOrFails(t *testing.T) {
	eachGeneration(t, func(t *testing.T, w *testTeam) {
		w.Inject(bimplustest.Fault{Path: w.AddProject("Brücke Nord").ID.String() + "/members", Status: 403, Message: "closed"})
		s, err := access.Load(t.Context(), w.Client(), nil)
		assert.Nil(t, s)
		require.ErrorIs(t, err, bimplus.ErrForbidden)
		assert.Regexp(t, `^access: reading project "Brücke Nord": .*closed$`, err.Error())

		ctx, cancel := context.WithCancel(t.Context())
		_, err = access.Load(ctx, w.Client(), &access.Options{Progress: func(int, int) { cancel() }})
		require.ErrorIs(t, err, context.Canceled)
		_, err = access.Load(t.Context(), w.Client(), &access.Options{Concurrency: -1})
		require.ErrorIs(t, err, bimplus.ErrInvalidInput)
		_, err = access.Load(t.Context(), nil, nil)
		require.ErrorIs(t, err, bimplus.ErrInvalidInput)
	})
}

func TestSkipUnreadable(t *testing.T) {
	const memberWithNoUser = `[{"role":{"name":"Project_Admin"}}]`
	for _, tc := range []struct {
		status int
		body   string
		fatal  error
	}{
		{status: 403}, {status: 404}, {status: 500}, {status: 200, body: memberWithNoUser},
		{status: 401, fatal: bimplus.ErrUnauthorized}, {status: 429, fatal: bimplus.ErrRateLimited},
	} {
		t.Run(fmt.Sprint(tc.status), func(t *testing.T) {
			w := newTestTeam(t)
			closed, user := w.AddProject("Brücke Nord"), w.addPerson(bimplus.ProjectViewerRoleID)
			w.AddMember(closed.ID, user, bimplus.ProjectAdminRoleID)
			opts := &access.Options{RequireAdmin: true, SkipUnreadable: true}
			before, err := access.Load(t.Context(), w.Client(), opts)
			require.NoError(t, err)
			assert.False(t, before.Partial())
			assert.Empty(t, before.Unread())

			c := w.Client(bimplus.WithMaxRetries(0), bimplus.WithHTTPClient(&http.Client{Transport: faketest.Transport(func(req *http.Request) (*http.Response, error) {
				if !strings.HasSuffix(req.URL.Path, membersPath(closed.ID)) {
					return http.DefaultTransport.RoundTrip(req)
				}
				return &http.Response{StatusCode: tc.status, Body: io.NopCloser(strings.NewReader(tc.body))}, nil
			})}))
			done := 0
			opts.Progress = func(n, _ int) { done = n }
			w.AddMember(w.project, user, bimplus.ProjectEditorRoleID)
			loaded, err := access.Load(t.Context(), c, opts)
			require.ErrorIs(t, err, tc.fatal)
			if tc.fatal != nil {
				return
			}
			assert.Equal(t, 2, done)
			for _, s := range []*access.Snapshot{loaded, readBack(t, loaded)} {
				assert.True(t, s.Partial())
				assert.Equal(t, []bimplus.Project{closed}, s.Unread())
				assert.Equal(t, before.Projects()[1:], s.Projects())
				assert.True(t, s.Can(user, w.project, access.EditProject))
				assert.Empty(t, allowed(t, s, user, closed.ID))
				assert.Equal(t, `the members of project "Brücke Nord" could not be read`, s.Explain(user, closed.ID, access.ViewProject).Reason)
				for _, differences := range [][]access.Difference{access.Diff(before, s), access.Diff(s, before)} {
					require.Len(t, differences, 1)
					assert.Equal(t, w.project, differences[0].Project.ID)
				}
			}
		})
	}
}

func TestSkipUnreadableSkipsAProjectWithAnUnreadableRole(t *testing.T) {
	w := newTestTeam(t)
	other, role := w.AddProject("Other"), w.addRole(uuid.Nil, "Hidden", "Project", "ProjectAdmin")
	w.AddMember(other.ID, w.addPerson(bimplus.ProjectViewerRoleID), role)
	require.NoError(t, w.Client().DeleteRole(t.Context(), role))
	w.Inject(bimplustest.Fault{Path: role.String(), Status: 403})
	s, err := access.Load(t.Context(), w.Client(), &access.Options{SkipUnreadable: true})
	require.NoError(t, err)
	assert.Equal(t, []bimplus.Project{other}, readBack(t, s).Unread())
}

func TestSkipUnreadableNeedsTheTeamAndItsContext(t *testing.T) {
	w := newTestTeam(t)
	ctx, cancel := context.WithCancel(t.Context())
	_, err := access.Load(ctx, w.Client(), &access.Options{SkipUnreadable: true, Progress: func(int, int) { cancel() }})
	require.ErrorIs(t, err, context.Canceled)

	w.Inject(bimplustest.Fault{Path: "/roles", Status: 403})
	_, err = access.Load(t.Context(), w.Client(), &access.Options{SkipUnreadable: true})
	require.ErrorIs(t, err, bimplus.ErrForbidden)
}

func TestDeletedRole(t *testing.T) {
	eachGeneration(t, func(t *testing.T, w *testTeam) {
		role := w.addRole(uuid.Nil, "Gone", "Project", "ProjectAdmin")
		user, _ := w.addPerson(role), w.addPerson(role)
		require.NoError(t, w.Client().DeleteRole(t.Context(), role))
		before := len(w.Requests())
		s := w.load()
		assert.Len(t, w.Requests(), before+5, "the role is asked for once")
		assert.Empty(t, allowed(t, s, user, w.project))
		assert.Contains(t, s.Explain(user, w.project, access.ViewProject).Reason, "Gone (no such role)")
		assert.Equal(t, []bimplus.RoleRef{{ID: role, Name: "Gone"}}, s.Rows()[1].Roles)

		w.Inject(bimplustest.Fault{Path: role.String(), Status: 403})
		_, err := access.Load(t.Context(), w.Client(), nil)
		assert.ErrorContains(t, err, `role "Gone" of project "Klinikum Süd"`)
	})
}

func TestOnlyTheAPISaysThatARoleIsGone(t *testing.T) {
	eachGeneration(t, func(t *testing.T, w *testTeam) {
		role := w.addRole(uuid.Nil, "Gone", "Project", "ProjectAdmin")
		user := w.addPerson(role)
		require.NoError(t, w.Client().DeleteRole(t.Context(), role))
		backend, err := url.Parse(strings.TrimSuffix(w.URL, "/v2"))
		require.NoError(t, err)
		for _, tc := range []struct {
			contentType, body string
			gone              bool
		}{
			{"application/json", `{"Message":"no such role"}`, true},
			{"", "", true},
			{"text/html", "<html>Not Found</html>", false},
			{"text/plain", "default backend - 404", false},
		} {
			mux := http.NewServeMux()
			mux.Handle("/", httputil.NewSingleHostReverseProxy(backend))
			mux.HandleFunc("/v2/{team}/roles/{id}", func(w http.ResponseWriter, _ *http.Request) {
				w.Header().Set("Content-Type", tc.contentType)
				w.WriteHeader(http.StatusNotFound)
				fmt.Fprint(w, tc.body)
			})
			gateway := httptest.NewServer(mux)
			t.Cleanup(gateway.Close)
			c := w.Client(bimplus.WithBaseURL(gateway.URL + "/v2"))

			s, errLoad := access.Load(t.Context(), c, nil)
			ok, errCache := access.NewCache(c, nil).Can(t.Context(), user, w.project, access.ViewProject)
			assert.False(t, ok)
			if tc.gone {
				require.NoError(t, errors.Join(errLoad, errCache))
				assert.Contains(t, s.Roles(), access.Role{ID: role, Name: "Gone", Grants: []bimplus.Grant{}, Gone: true})
			} else {
				assert.ErrorContains(t, errLoad, `reading role "Gone"`)
				assert.ErrorContains(t, errCache, `reading role "Gone"`)
			}
		}
	})
}

func TestRequireAdmin(t *testing.T) {
	eachGeneration(t, func(t *testing.T, w *testTeam) {
		admin := w.AddUser("admin@example.com", bimplus.TeamRoleAdmin).ID
		for _, tc := range []struct {
			opts     access.Options
			partial  bool
			requests int
		}{
			{access.Options{}, true, 4},
			{access.Options{RequireAdmin: true}, false, 5},
			{access.Options{RequireAdmin: true, Projects: []uuid.UUID{w.project}}, true, 5},
		} {
			sent, start := len(w.Requests()), time.Now()
			s, err := access.Load(t.Context(), w.ClientFor(admin), &tc.opts)
			require.NoError(t, err)
			assert.Len(t, w.Requests(), sent+tc.requests)
			assert.Equal(t, tc.partial, s.Partial())
			assert.Equal(t, tc.partial, readBack(t, s).Partial())
			assert.Equal(t, bimplustest.Team, s.Team())
			assert.WithinRange(t, s.LoadedAt(), start, time.Now())
		}

		passive := w.AddUser("passive@example.com", bimplus.TeamRoleAdmin, bimplustest.Passive()).ID
		for _, user := range []uuid.UUID{passive, w.addPerson(bimplus.ProjectAdminRoleID)} {
			s, err := access.Load(t.Context(), w.ClientFor(user), &access.Options{RequireAdmin: true})
			assert.ErrorIs(t, err, bimplus.ErrForbidden)
			assert.Nil(t, s)
		}
	})
}

// The vendor's member list has one person twice, with roles that its role list lacks.
func TestVendorsPayloads(t *testing.T) {
	user, project := uuid.MustParse("bf5b2382-1d14-b8df-8454-947f83b45c25"), uuid.MustParse("b8615afc-99cc-4bcd-b0ca-ff0593ce15c6")
	load := func(teamMembers string) *access.Snapshot {
		file := func(name string) string {
			data, err := os.ReadFile("../testdata/" + name + ".response.json")
			require.NoError(t, err)
			return string(data)
		}
		responses := map[string]string{
			"members": teamMembers, "projects": file("related/list_projects"), "roles": file("current/list_roles"),
			"projects/" + project.String() + "/members":  file("current/list_members"),
			"roles/e11d32e2-30b7-4f81-8a74-2165ecc00cf6": `{"id":"e11d32e2-30b7-4f81-8a74-2165ecc00cf6","resources":[{"resource":"Project","rights":["ProjectView"]}]}`,
		}
		srv := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			response, ok := responses[strings.TrimPrefix(r.URL.Path, "/v2/acme/")]
			if !ok {
				w.WriteHeader(http.StatusNotFound)
			}
			fmt.Fprint(w, response)
		}))
		defer srv.Close()
		c, err := bimplus.NewClient("acme", "token", bimplus.WithBaseURL(srv.URL))
		require.NoError(t, err)
		s, err := access.Load(t.Context(), c, nil)
		require.NoError(t, err)
		require.Len(t, s.Rows(), 1)
		assert.Len(t, s.Rows()[0].Roles, 4)
		return s
	}
	s := load(fmt.Sprintf(`[{"user":{"id":%q},"role":"Member"}]`, user))
	assert.Equal(t, []access.Action{access.ViewProject, access.ViewAllModels}, allowed(t, s, user, project))
	assert.Equal(t, "Active", s.Rows()[0].Status, "no status means Active")
	assert.Equal(t, "Project_Viewer", s.Rows()[0].Roles[3].Name)

	s = load(fmt.Sprintf(`[{"user":{"id":%q},"role":"Owner","member_status":"Invited"}]`, user))
	assert.Empty(t, allowed(t, s, user, project))

	s = load(`[]`)
	assert.Empty(t, allowed(t, s, user, project))
	assert.Equal(t, "Not in team", s.Rows()[0].Status)
}
