package roster_test

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
	"github.com/bimplus-go/bimplus/roster"
)

func TestNobodyStepsDownBeforeTheirReplacementIsIn(t *testing.T) {
	const skipped = "not attempted"
	for name, tc := range map[string]struct {
		team, roster []string
		refuse       string
		want         []string
	}{
		"addition fails":      {[]string{"P a Admin", "P c Viewer"}, []string{"P a Viewer", "P b Admin", "P c Editor"}, "POST", []string{skipped, "failed", "done"}},
		"promotion fails":     {[]string{"P a Admin", "P b Viewer"}, []string{"P a Viewer", "P b Admin"}, "PUT", []string{skipped, "failed"}},
		"demotion fails":      {[]string{"P a Admin", "P c Viewer"}, []string{"P a Viewer", "P b Admin"}, "PUT", []string{"failed", "done", skipped}},
		"admin by rights":     {[]string{"P a Lead"}, []string{"P a Viewer", "P b Admin"}, "POST", []string{skipped, "failed"}},
		"admin by name alone": {[]string{"P a Administrator"}, []string{"P a Viewer", "P b Admin"}, "POST", []string{"done", "failed"}},
		"stays admin":         {[]string{"P a Admin"}, []string{"P a Lead", "P b Admin"}, "POST", []string{"done", "failed"}},
		"unknown rights":      {[]string{"P a Gone"}, []string{"P a Viewer", "P b Admin"}, "POST", []string{skipped, "failed"}},
	} {
		t.Run(name, func(t *testing.T) {
			everywhere(t, nil, func(t *testing.T, w *world) {
				w.addRole("Lead", "Admin")
				w.addRole("Administrator", "View")
				w.addRole("Gone", "Admin")
				w.set(tc.team...)
				require.NoError(t, w.client.DeleteRole(t.Context(), w.ids["Gone"]))
				plan := w.plan(prune, tc.roster...)
				w.Inject(bimplustest.Fault{Method: tc.refuse, Status: 403})
				assert.Equal(t, tc.want, w.outcomes(t.Context(), plan))
			})
		})
	}
}

func TestApplyReadsRolesOnlyForAnUpdate(t *testing.T) {
	w := newWorld(t, nil, "P a Viewer", "P b Viewer")
	for _, tc := range []struct {
		line string
		want int
	}{{"P c Viewer", 0}, {"P c Editor", 1}} {
		plan := w.plan(prune, tc.line)
		before := w.count("/roles")
		w.apply(plan)
		assert.Equal(t, tc.want, w.count("/roles")-before, tc.line)
	}

	plan := w.plan(nil, "P c Admin")
	w.Inject(bimplustest.Fault{Path: "/roles", Status: 400, Times: 2})
	assert.Equal(t, []string{"not attempted"}, w.outcomes(t.Context(), plan), "without them the order is unknown")
	w.Inject(bimplustest.Fault{Path: "company/roles", Status: 400})
	assert.Equal(t, []string{"done"}, w.outcomes(t.Context(), plan), "the project's own roles serve too")
}

func TestOffboardingNeedsNoListOfRoles(t *testing.T) {
	w := newWorld(t, nil, "P a Viewer")
	w.Inject(bimplustest.Fault{Path: "/roles", Status: 403, Times: -1})
	plan := w.must(roster.Offboard(t.Context(), w.client, "a@example.com", nil))
	assert.Contains(t, plan.String(), "Warning: project P may be left with no project admin: its roles could not be read.")
	w.apply(plan)
	assert.Empty(t, w.state())
}

func TestALongStepSeesWhatOthersChangeMeanwhile(t *testing.T) {
	defer roster.SetMaxListAge(roster.SetMaxListAge(-1))
	w := newWorld(t, sdk, "P a Viewer", "P b Viewer", "P c Viewer", "P d Viewer")
	plan, group, puts := w.plan(nil, "P a Editor", "P b Editor", "P c Editor"), uuid.New(), 0
	w.intercept(func(r *http.Request) (*http.Response, error) {
		if r.Method == http.MethodPut {
			if puts++; puts == 1 {
				w.SetGroups(w.ids["P"], w.ids["b"], group)
				w.set("P c Admin")
			}
		}
		return http.DefaultTransport.RoundTrip(r)
	})
	_, err := plan.Apply(t.Context(), w.client, nil)
	require.ErrorIs(t, err, roster.ErrStale)
	assert.Equal(t, []string{"P a Editor", "P b Editor", "P c Admin", "P d Viewer"}, w.state())
	assert.Len(t, w.member("P", "b").Groups, 1)

	plan = w.plan(nil, "P a Viewer", "P d Editor")
	results, _ := plan.Apply(t.Context(), w.client, &roster.Options{BeforeWrite: func(roster.Change) error {
		w.Inject(bimplustest.Fault{Method: http.MethodGet, Status: 403})
		return nil
	}})
	assert.NoError(t, results[0].Err)
	assert.ErrorIs(t, results[1].Err, roster.ErrNotAttempted, "the list could not be read again")
}

// A project admin may be refused the team's roles, and still read the project's.
func TestCallerWhoCannotReadTheTeamsRoles(t *testing.T) {
	w := newWorld(t, nil, "P a Admin", "P b Viewer")
	w.Inject(bimplustest.Fault{Path: "company/roles", Status: 403, Times: -1})
	assert.Equal(t, []roster.WarningKind{roster.NoAdmin}, kinds(w.must(roster.PlanRemove(t.Context(), w.client, "P", "a@example.com"))))

	plan := w.plan(nil, "P a Viewer", "P b Admin")
	w.Inject(bimplustest.Fault{Method: "PUT", Status: 403})
	assert.Equal(t, []string{"not attempted", "failed"}, w.outcomes(t.Context(), plan))
}

func TestTeamListThatCannotBeWhole(t *testing.T) {
	everywhere(t, []string{"P admin Viewer", "P a Viewer"}, func(t *testing.T, w *world) {
		saved, ctx := w.plan(prune, "P b Viewer"), t.Context()
		for says, edit := range map[string]func(string) string{
			"is empty":                    func(string) string { return "[]" },
			"does not include the caller": strings.NewReplacer(w.ids["owner"].String(), uuid.NewString()).Replace,
		} {
			w.rewrite("company/members", edit)
			errorOf := func(_ any, err error) error { return err }
			for _, err := range []error{
				errorOf(roster.NewPlan(ctx, w.client, entries("P a Viewer"), prune)),
				errorOf(roster.Offboard(ctx, w.client, "admin@example.com", nil)),
				errorOf(roster.PlanRemove(ctx, w.client, "P", "admin@example.com")),
				errorOf(roster.PlanUndo(ctx, w.client, saved.Changes)),
				errorOf(roster.Export(ctx, w.client, nil)),
				errorOf(saved.Apply(ctx, w.client, nil)),
			} {
				assert.ErrorIs(t, err, bimplus.ErrInvalidResponse)
				assert.ErrorContains(t, err, says)
			}
		}
		assert.Empty(t, w.writes())
	})
}

func TestReadsThatLagBehindWrites(t *testing.T) {
	roster.SetPatient(true)
	defer roster.SetPatient(false)
	for name, tc := range map[string]struct {
		lag, timeout, takes time.Duration
		want                []string // add b, remove a
	}{
		"no lag":             {0, time.Hour, 0, []string{"done", "done"}},
		"catches up":         {900 * time.Millisecond, time.Hour, 2 * time.Second, []string{"done", "done"}},
		"at the last moment": {2 * time.Second, time.Hour, 4 * time.Second, []string{"done", "done"}},
		"never":              {time.Hour, time.Hour, 2 * time.Second, []string{"failed", "not attempted"}},
		"context ends first": {time.Hour, 1500 * time.Millisecond, 1500 * time.Millisecond, []string{"unknown", "not attempted"}},
	} {
		w := newWorld(t, nil, "P a Viewer")
		plan := w.plan(prune, "P b Viewer")
		synctest.Test(t, func(t *testing.T) {
			var (
				direct  = &http.Transport{DisableKeepAlives: true} // an idle connection would stop the clock
				written time.Time
				cached  []byte
			)
			w.intercept(func(r *http.Request) (*http.Response, error) {
				resp, err := direct.RoundTrip(r)
				if err != nil || !strings.Contains(r.URL.Path, "/projects/") {
					return resp, err
				}
				if r.Method != http.MethodGet {
					written = time.Now()
					return resp, nil
				}
				defer resp.Body.Close()
				if time.Since(written) >= tc.lag {
					cached, err = io.ReadAll(resp.Body)
				}
				resp.Body, resp.ContentLength = io.NopCloser(strings.NewReader(string(cached))), -1
				return resp, err
			})
			ctx, cancel := context.WithTimeout(t.Context(), tc.timeout)
			defer cancel()
			start := time.Now()
			assert.Equal(t, tc.want, w.outcomes(ctx, plan), name)
			assert.Equal(t, tc.takes, time.Since(start), name)
		})
	}
}

func TestGatewayCannotConfirmARemoval(t *testing.T) {
	for name, staysDown := range map[string]bool{"reads fail too": true, "reads work": false} {
		t.Run(name, func(t *testing.T) {
			everywhere(t, []string{"P a Viewer"}, func(t *testing.T, w *world) {
				plan := w.must(roster.Offboard(t.Context(), w.client, "a@example.com", fromTeam))
				var deletes atomic.Int32
				w.behind(func(rw http.ResponseWriter, r *http.Request, next http.Handler) {
					switch {
					case r.Method == http.MethodDelete && deletes.Add(1) == 1:
						http.Error(rw, "no healthy upstream", http.StatusServiceUnavailable)
					case r.Method == http.MethodDelete || (staysDown && deletes.Load() > 0):
						http.NotFound(rw, r)
					default:
						next.ServeHTTP(rw, r)
					}
				})
				assert.Equal(t, []string{"unknown", "not attempted"}, w.outcomes(t.Context(), plan))
				assert.Equal(t, []string{"P a Viewer"}, w.state())

				deletes.Store(0)
				plan = w.must(roster.Offboard(t.Context(), w.client, "b@example.com", fromTeam))
				assert.Equal(t, []string{"unknown"}, w.outcomes(t.Context(), plan), "nor a departure from the team")
			})
		})
	}
}

func TestSignInPageCannotConfirmAWrite(t *testing.T) {
	w := newWorld(t, nil, "P a Viewer")
	for _, line := range []string{"remove P a", "set P a Editor", "grant P b Viewer"} {
		var down atomic.Bool
		w.behind(func(rw http.ResponseWriter, r *http.Request, next http.Handler) {
			if down.CompareAndSwap(false, r.Method != http.MethodGet); down.Load() {
				_, _ = io.WriteString(rw, "<!DOCTYPE html><title>Sign in to the site's network</title>")
			} else {
				next.ServeHTTP(rw, r)
			}
		})
		assert.Equal(t, []string{"unknown"}, w.outcomes(t.Context(), w.must(w.ask(line))), line)
	}
}

func TestAcceptedWriteThatIsSeenMissingIsNeverASuccess(t *testing.T) {
	w := newWorld(t, nil, "P a Viewer")
	plan := w.must(roster.PlanRemove(t.Context(), w.client, "P", "a@example.com"))
	w.Inject(bimplustest.Fault{Method: "DELETE", Status: 200})
	w.SetRateLimit(5) // spent after the first read that follows the write
	assert.Equal(t, []string{"unknown"}, w.outcomes(t.Context(), plan))
}

func TestReplyAboutSomeoneElseConfirmsNothing(t *testing.T) {
	w := newWorld(t, nil)
	plan := w.plan(nil, "P a Viewer")
	var sent atomic.Bool
	w.behind(func(rw http.ResponseWriter, r *http.Request, next http.Handler) {
		switch {
		case r.Method == http.MethodPost:
			sent.Store(true)
			reply := httptest.NewRecorder()
			next.ServeHTTP(reply, r)
			rw.Header().Set("Content-Type", "application/json")
			_, _ = io.WriteString(rw, strings.ReplaceAll(reply.Body.String(), w.ids["a"].String(), w.ids["b"].String()))
		case sent.Load():
			http.NotFound(rw, r)
		default:
			next.ServeHTTP(rw, r)
		}
	})
	assert.Equal(t, []string{"unknown"}, w.outcomes(t.Context(), plan))
}

func TestUpdateKeepsEveryGroup(t *testing.T) {
	first, second := uuid.New(), uuid.New()
	want := []bimplus.Group{{ID: first, RoleID: bimplus.GroupMemberRoleID}, {ID: second, RoleID: bimplus.GroupMemberRoleID}}
	t.Run("listed once", func(t *testing.T) {
		w := newWorld(t, sdk, "P a Viewer")
		plan := w.plan(nil, "P a Editor")
		w.SetGroups(w.ids["P"], w.ids["a"], first, second)
		assert.Equal(t, want, w.apply(plan)[0].Change.Groups)
		assert.Equal(t, want, w.member("P", "a").Groups)
	})
	t.Run("listed twice", func(t *testing.T) {
		w := newWorld(t, sdk, "P a Viewer")
		w.SetGroups(w.ids["P"], w.ids["a"], second)
		w.rewrite(w.ids["P"].String()+"/members", func(body string) string {
			if len(w.writes()) > 0 {
				return body
			}
			return `[{"member":{"id":"` + w.ids["a"].String() + `"},"group":{"id":"` + first.String() + `","role":"` + bimplus.GroupMemberRoleID.String() + `"}},` + body[1:]
		})
		w.apply(w.plan(nil, "P a Editor"))
		assert.Equal(t, want, w.member("P", "a").Groups)
	})
	t.Run("a server that drops one is found out", func(t *testing.T) {
		w := newWorld(t, sdk, "P a Viewer")
		w.SetGroups(w.ids["P"], w.ids["a"], first, second)
		w.behind(func(rw http.ResponseWriter, r *http.Request, next http.Handler) {
			replaceInBody(r, `"groups"`, `"unused"`)
			next.ServeHTTP(rw, r)
		})
		_, err := w.plan(nil, "P a Editor").Apply(t.Context(), w.client, nil)
		assert.ErrorContains(t, err, "the server accepted the change, but the person is missing from 1 group")
	})
}

func TestOwnersAndAdminsRoundTrip(t *testing.T) {
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		w := newWorld(t, opts, "P a Admin", "Q admin Viewer", "Q b Viewer")
		exported, err := roster.Export(t.Context(), w.client, nil)
		require.NoError(t, err)
		assert.Len(t, exported, len(w.members("P"))+len(w.members("Q"))+len(w.members("R")))
		assert.Equal(t, &roster.Plan{Team: bimplustest.Team, Changes: []roster.Change{}}, w.must(roster.NewPlan(t.Context(), w.client, exported, prune)))

		// Here the project's roles are looked for, and the owner's role need not be among them.
		plan := w.must(roster.NewPlan(t.Context(), w.client, append(exported, entries("P c Viewer")...), prune))
		assert.Equal(t, []string{"P: + c (Viewer)"}, changes(plan))
		assert.Empty(t, plan.Skipped)
	})
}

func TestCopyOfAnOwnersRowGivesNothing(t *testing.T) {
	w := newWorld(t, sdk)
	for _, role := range []string{"Account_Owner", "Team_Admin"} {
		_, err := roster.NewPlan(t.Context(), w.client, []roster.Entry{{Project: "P", User: "a@example.com", Role: role}}, nil)
		assert.EqualError(t, err, `roster: line 1: the role "`+role+`" belongs to the team's owners and admins, and cannot be given in a project`)
	}
}
