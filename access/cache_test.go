package access_test

import (
	"context"
	"fmt"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/oauth2"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/login"
)

var (
	viewGrant  = bimplus.Grant{Resource: "Project", Right: "Project", Access: bimplus.AccessView}
	longMaxAge = &access.CacheOptions{TTL: time.Minute, MaxAge: time.Hour}
)

func TestCacheReadsAgainAfterTTL(t *testing.T) {
	for name, tc := range map[string]struct {
		opts *access.CacheOptions
		ttl  time.Duration
		team int
	}{
		"defaults":         {nil, 5 * time.Minute, 3},
		"TTL":              {&access.CacheOptions{TTL: time.Hour}, time.Hour, 3},
		"MaxAge below TTL": {&access.CacheOptions{MaxAge: time.Minute}, time.Minute, 3},
		"RequireAdmin":     {&access.CacheOptions{RequireAdmin: true}, 5 * time.Minute, 4},
	} {
		t.Run(name, func(t *testing.T) {
			runCacheTest(t, tc.opts, func(t *testing.T, r *cacheTest) {
				assert.Zero(t, r.newRequests())
				assert.True(t, r.canEdit(r.project))
				assert.Equal(t, tc.team+1, r.newRequests())
				assert.True(t, r.canEdit(r.other))
				assert.Equal(t, 1, r.newRequests())
				r.confirm()

				r.demote(r.project)
				time.Sleep(tc.ttl - 1)
				assert.True(t, r.canEdit(r.project))
				assert.Zero(t, r.newRequests())
				time.Sleep(time.Nanosecond)
				assert.False(t, r.canEdit(r.project))
				assert.Equal(t, tc.team+1, r.newRequests())

				time.Sleep(24 * time.Hour)
				assert.Zero(t, r.newRequests(), "an idle cache reads nothing")
			})
		})
	}
}

// The comment on Cache gives this cost: in each TTL, three requests and one for each project in use.
func TestCacheHourlyCost(t *testing.T) {
	runCacheTest(t, nil, func(t *testing.T, r *cacheTest) {
		r.AddProject("Nobody asks")
		require.True(t, r.canEdit(r.project) && r.canEdit(r.other))
		r.confirm()
		time.Sleep(time.Hour)
		for range 3600 {
			require.True(t, r.canEdit(r.project) && r.canEdit(r.other))
			time.Sleep(time.Second)
		}
		assert.Equal(t, 12*(3+2), r.newRequests())
	})
}

func TestCacheUnknownIDsCostNothing(t *testing.T) {
	runCacheTest(t, nil, func(t *testing.T, r *cacheTest) {
		for _, q := range []memberKey{{uuid.New(), r.project}, {r.editor, uuid.New()}, {r.editor, uuid.Nil}, {r.Owner().ID, uuid.New()}} {
			ok, err := r.cache.Can(t.Context(), q.user, q.project, access.ViewProject)
			require.NoError(t, err)
			has, err := r.cache.Has(t.Context(), q.user, q.project, viewGrant)
			require.NoError(t, err)
			d, err := r.cache.Explain(t.Context(), q.user, q.project, access.ViewProject)
			require.NoError(t, err)
			assert.False(t, ok || has || d.Allowed)
		}
		_, err := r.cache.User(t.Context(), "nobody@example.com")
		require.ErrorIs(t, err, bimplus.ErrNotFound)
		assert.Equal(t, 3, r.newRequests())
	})
}

func TestCacheCallersShareARead(t *testing.T) {
	runCacheTest(t, nil, func(t *testing.T, r *cacheTest) {
		release := r.delayResponse(membersPath(r.project))
		impatient, giveUp := context.WithCancel(t.Context())
		first := r.askInBackground(impatient, r.project)
		var others []<-chan answer
		for range 100 {
			others = append(others, r.askInBackground(t.Context(), r.project))
		}
		giveUp()
		assert.ErrorIs(t, (<-first).err, context.Canceled)
		assert.True(t, r.canEdit(r.other), "a slow project holds up no other")
		release()
		for _, other := range others {
			require.Equal(t, answer{ok: true}, <-other)
		}
		assert.Equal(t, 5, r.newRequests())
	})
}

func TestCacheKeepsAReadThatEveryoneGaveUp(t *testing.T) {
	runCacheTest(t, nil, func(t *testing.T, r *cacheTest) {
		release := r.delayResponse(teamPath)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		assert.ErrorIs(t, (<-r.askInBackground(ctx, r.project)).err, context.DeadlineExceeded)
		release()
		assert.Equal(t, 3, r.newRequests())
		assert.ErrorIs(t, (<-r.askInBackground(ctx, r.project)).err, context.DeadlineExceeded)
		assert.Zero(t, r.newRequests(), "an ended context starts no read")
		assert.True(t, r.canEdit(r.project))
		assert.Equal(t, 1, r.newRequests())
	})
}

func TestCacheEndsAReadThatHangs(t *testing.T) {
	runCacheTest(t, nil, func(t *testing.T, r *cacheTest) {
		r.delayResponse(teamPath)
		start := time.Now()
		assert.ErrorIs(t, r.requireError(r.project), context.DeadlineExceeded)
		assert.Equal(t, 2*time.Minute, time.Since(start))
		time.Sleep(time.Second)
		assert.True(t, r.canEdit(r.project))
	})
}

func TestCacheReadsInTheBackground(t *testing.T) {
	runCacheTest(t, longMaxAge, func(t *testing.T, r *cacheTest) {
		assert.True(t, r.canEdit(r.project))
		r.confirm()
		r.demote(r.project)
		time.Sleep(time.Minute)
		release := r.delayResponse(membersPath(r.project))
		for range 3 {
			assert.True(t, r.canEdit(r.project))
		}
		assert.Equal(t, 4, r.newRequests())
		release()
		assert.False(t, r.canEdit(r.project))
		assert.Zero(t, r.newRequests())
	})
}

func TestCacheCountsAgeFromTheStartOfARead(t *testing.T) {
	runCacheTest(t, &access.CacheOptions{TTL: 10 * time.Second}, func(t *testing.T, r *cacheTest) {
		release := r.delayResponse(membersPath(r.project))
		early := r.askInBackground(t.Context(), r.project)
		r.demote(r.project)
		time.Sleep(10 * time.Second)
		late := r.askInBackground(t.Context(), r.project)
		release()
		assert.Equal(t, answer{ok: true}, <-early)
		assert.Equal(t, answer{ok: false}, <-late)
	})
}

func TestCacheAfterATransientFailure(t *testing.T) {
	for name, f := range map[string]fault{
		"503":          {status: 503},
		"429":          {status: 429},
		"hourly limit": {403, http.Header{"X-Ratelimit-Remaining": {"0"}}},
		"bad response": {status: 200},
	} {
		t.Run(name, func(t *testing.T) {
			runCacheTest(t, longMaxAge, func(t *testing.T, r *cacheTest) {
				assert.True(t, r.canEdit(r.project))
				r.confirm()
				r.fail("", f)
				time.Sleep(time.Hour - 1)
				assert.True(t, r.canEdit(r.project))
				r.newRequests()
				assert.True(t, r.canEdit(r.project), "a failed read drops nothing")
				time.Sleep(time.Nanosecond)
				assert.ErrorContains(t, r.requireError(r.project), "(next try in 1s)")
				assert.Zero(t, r.newRequests())
				r.clearFaults()
				time.Sleep(time.Second)
				assert.True(t, r.canEdit(r.project))
			})
		})
	}
}

func TestCacheBackoffDoubles(t *testing.T) {
	for status, wholeCache := range map[int]bool{429: true, 503: false, 403: false} {
		t.Run(fmt.Sprint(status), func(t *testing.T) {
			runCacheTest(t, &access.CacheOptions{TTL: time.Hour}, func(t *testing.T, r *cacheTest) {
				_, err := r.cache.User(t.Context(), r.Owner().Email)
				require.NoError(t, err)
				r.newRequests()
				r.fail(membersPath(r.project), fault{status: status})
				for _, seconds := range []time.Duration{1, 2, 4, 8, 16, 32, 60, 60} {
					require.ErrorContains(t, r.requireError(r.project), `access: reading project "Klinikum Süd"`)
					require.Equal(t, 1, r.newRequests())
					time.Sleep(seconds*time.Second - 1)
					require.ErrorContains(t, r.requireError(r.project), fmt.Sprint(status))
					require.Zero(t, r.newRequests())
					if wholeCache {
						require.Error(t, r.requireError(r.other))
						require.Zero(t, r.newRequests())
					} else {
						require.True(t, r.canEdit(r.other))
						r.newRequests()
					}
					time.Sleep(time.Nanosecond)
				}

				r.clearFaults()
				assert.True(t, r.canEdit(r.project))
				time.Sleep(time.Hour)
				r.fail(membersPath(r.project), fault{status: status})
				assert.ErrorContains(t, r.requireError(r.project), fmt.Sprint(status))
				r.clearFaults()
				time.Sleep(time.Second)
				assert.True(t, r.canEdit(r.project), "a success starts the backoff over")
			})
		})
	}
}

func TestCacheAtTheHourlyLimitCostsLittle(t *testing.T) {
	runCacheTest(t, nil, func(t *testing.T, r *cacheTest) {
		assert.True(t, r.canEdit(r.project))
		var projects []uuid.UUID
		for i := range 30 {
			projects = append(projects, r.AddProject(fmt.Sprint(i)).ID)
		}
		r.cache.Forget(uuid.Nil)
		assert.True(t, r.canEdit(r.project))
		r.newRequests()

		r.fail("", fault{status: 429})
		var (
			answers  []<-chan answer
			releases []func()
		)
		for _, project := range projects {
			releases = append(releases, r.delayResponse(membersPath(project)))
			answers = append(answers, r.askInBackground(t.Context(), project))
		}
		for i, release := range releases {
			release()
			assert.Error(t, (<-answers[i]).err)
		}
		assert.Equal(t, 8, r.newRequests(), "the reads that waited for a slot were not sent")

		r.cache.Forget(uuid.Nil)
		assert.ErrorContains(t, r.requireError(r.project), "(next try in 1s)", "failures side by side count once, and Forget ends no backoff")
		assert.Zero(t, r.newRequests())
	})
}

func TestCacheDropsWhatWasRefused(t *testing.T) {
	for status, want := range map[int]error{401: bimplus.ErrUnauthorized, 403: bimplus.ErrForbidden, 404: bimplus.ErrNotFound} {
		for _, ofTeam := range []bool{false, true} {
			t.Run(fmt.Sprint(status, " team=", ofTeam), func(t *testing.T) {
				runCacheTest(t, longMaxAge, func(t *testing.T, r *cacheTest) {
					assert.True(t, r.canEdit(r.project) && r.canEdit(r.other))
					r.confirm()
					r.fail(map[bool]string{true: teamPath, false: membersPath(r.project)}[ofTeam], fault{status: status})
					time.Sleep(time.Minute)
					<-r.askInBackground(t.Context(), r.project)
					r.newRequests()
					assert.ErrorIs(t, r.requireError(r.project), want)
					assert.Zero(t, r.newRequests())
					if ofTeam {
						assert.ErrorIs(t, r.requireError(r.other), want)
					} else {
						assert.True(t, r.canEdit(r.other))
						assert.Equal(t, 1, r.newRequests(), "a refused read waits alone")
					}
				})
			})
		}
	}
}

// An endableTokenSource is a token source that its user can end.
type endableTokenSource struct {
	token string
	ended atomic.Bool
}

func (s *endableTokenSource) Token() (*oauth2.Token, error) {
	if s.ended.Load() {
		return nil, login.ErrSignInNeeded
	}
	return &oauth2.Token{AccessToken: s.token, TokenType: "BimPlus"}, nil
}

func TestCacheStopsSayingYesWhenTheSignInEnds(t *testing.T) {
	runCacheTest(t, longMaxAge, func(t *testing.T, r *cacheTest) {
		source := &endableTokenSource{token: r.Token(r.Owner().ID)}
		r.cache = access.NewCache(r.Client(bimplus.WithHTTPClient(&http.Client{Transport: r}), bimplus.WithTokenSource(source)), longMaxAge)
		assert.True(t, r.canEdit(r.project))
		source.ended.Store(true)
		time.Sleep(time.Minute)
		<-r.askInBackground(t.Context(), r.project)
		r.newRequests()
		assert.ErrorIs(t, r.requireError(r.project), login.ErrSignInNeeded)
	})
}

func TestCacheForget(t *testing.T) {
	runCacheTest(t, longMaxAge, func(t *testing.T, r *cacheTest) {
		assert.True(t, r.canEdit(r.project) && r.canEdit(r.other))
		r.demote(r.project)
		r.demote(r.other)
		r.newRequests()
		r.cache.Forget(r.project)
		assert.False(t, r.canEdit(r.project))
		assert.True(t, r.canEdit(r.other))
		assert.Equal(t, 4, r.newRequests())
		r.cache.Forget(uuid.Nil)
		assert.False(t, r.canEdit(r.other))
		assert.Equal(t, 4, r.newRequests())

		r.cache.Forget(r.other)
		r.fail("", fault{status: 503})
		assert.Error(t, r.requireError(r.other), "what was forgotten is no fallback")
	})
}

func TestCacheForgetDuringARead(t *testing.T) {
	for _, all := range []bool{false, true} {
		t.Run(fmt.Sprint("project, all=", all), func(t *testing.T) {
			runCacheTest(t, nil, func(t *testing.T, r *cacheTest) {
				release := r.delayResponse(membersPath(r.project))
				early := r.askInBackground(t.Context(), r.project)
				r.demote(r.project)
				r.cache.Forget(map[bool]uuid.UUID{false: r.project}[all])
				assert.False(t, r.canEdit(r.project))
				release()
				assert.Equal(t, answer{ok: true}, <-early)
				assert.False(t, r.canEdit(r.project), "the older read is not kept")
			})
		})
	}
	t.Run("team", func(t *testing.T) {
		runCacheTest(t, nil, func(t *testing.T, r *cacheTest) {
			release := r.delayResponse(teamPath)
			early := r.askInBackground(t.Context(), r.project)
			newcomer := r.AddUser("new@example.com", bimplus.TeamRoleMember)
			r.cache.Forget(r.other)
			release()
			require.NoError(t, (<-early).err)
			found, err := r.cache.User(t.Context(), newcomer.Email)
			require.NoError(t, err)
			assert.Equal(t, newcomer.ID, found.ID)
		})
	})
}

func TestCacheLooksUpARoleThatIsNotListed(t *testing.T) {
	runCacheTest(t, nil, func(t *testing.T, r *cacheTest) {
		c := r.client()
		_, err := r.cache.User(t.Context(), r.Owner().Email)
		require.NoError(t, err)
		role, err := c.CreateRole(t.Context(), bimplus.RoleInput{
			Name: "New", Resources: []bimplus.Resource{{Name: "UserRightProject", Rights: []string{"ProjectEdit"}}},
		})
		require.NoError(t, err)
		r.AddMember(r.project, r.editor, role.ID, bimplus.ProjectViewerRoleID)
		r.AddMember(r.other, r.editor, role.ID)
		r.newRequests()
		assert.True(t, r.canEdit(r.project) && r.canEdit(r.other))
		assert.Equal(t, 4, r.newRequests(), "two projects, the role once, and the first project again now that the role is known")

		require.NoError(t, c.DeleteRole(t.Context(), role.ID))
		r.cache.Forget(r.project)
		assert.False(t, r.canEdit(r.other), "roles are forgotten with the team")

		r.cache.Forget(uuid.Nil)
		r.fail(role.ID.String(), fault{status: 503})
		assert.ErrorContains(t, r.requireError(r.project), `role "New"`, "no, although the other role allows it")
	})
}

// Each question must see every change that was made before the last Forget returned.
func TestCacheUnderLoad(t *testing.T) {
	t.Parallel()
	eachGeneration(t, func(t *testing.T, w *testTeam) {
		users := make([]uuid.UUID, 30)
		for i := range users {
			users[i] = w.addPerson(bimplus.ProjectEditorRoleID)
		}
		cache := access.NewCache(w.Client(), &access.CacheOptions{TTL: time.Millisecond, MaxAge: time.Hour})
		var (
			demoted atomic.Int32
			askers  sync.WaitGroup
		)
		for range 4 {
			askers.Go(func() {
				for n := int32(0); int(n) < len(users); time.Sleep(50 * time.Microsecond) {
					n = demoted.Load()
					ok, err := cache.Can(t.Context(), users[max(n, 1)-1], w.project, access.EditProject)
					if !assert.NoError(t, err) || !assert.False(t, n > 0 && ok) {
						return
					}
				}
			})
		}
		for _, user := range users {
			w.AddMember(w.project, user, bimplus.ProjectViewerRoleID)
			cache.Forget(w.project)
			demoted.Add(1)
			time.Sleep(2 * time.Millisecond)
		}
		askers.Wait()
	})
}

func TestCacheHitDoesNotAllocate(t *testing.T) {
	eachGeneration(t, func(t *testing.T, w *testTeam) {
		gone := w.addRole(uuid.Nil, "Gone", "Layer", "MEP: 2")
		user := w.addPerson(bimplus.ProjectEditorRoleID, gone)
		require.NoError(t, w.Client().DeleteRole(t.Context(), gone))
		cache, ctx := access.NewCache(w.Client(), nil), t.Context()
		assert.Zero(t, testing.AllocsPerRun(100, func() {
			can, _ := cache.Can(ctx, user, w.project, access.EditProject)
			has, _ := cache.Has(ctx, user, w.project, viewGrant)
			if !can || !has {
				t.Fatal("refused")
			}
		}))
	})
}

func TestAWrongTeamIsNoUnknownPerson(t *testing.T) {
	t.Parallel()
	w := newTestTeam(t)
	wrong, err := w.Client().ForTeam("wrong")
	require.NoError(t, err)
	_, err = access.NewCache(wrong, nil).User(t.Context(), w.Owner().Email)
	assert.NotErrorIs(t, err, bimplus.ErrNotFound)
	assert.ErrorAs(t, err, new(*bimplus.APIError))
	assert.ErrorContains(t, err, "team slug")
}

func TestCacheUser(t *testing.T) {
	t.Parallel()
	eachGeneration(t, func(t *testing.T, w *testTeam) {
		lower, upper := w.AddUser("twin@example.com", bimplus.TeamRoleMember), w.AddUser("Twin@example.com", bimplus.TeamRoleMember)
		passive := w.AddUser("Intern@example.com", bimplus.TeamRoleMember, bimplustest.Passive())
		w.AddUser("", bimplus.TeamRoleGuest)
		composed, decomposed := w.AddUser("m\u00fcller@example.com", bimplus.TeamRoleMember), w.AddUser("mu\u0308ller@example.com", bimplus.TeamRoleMember)
		juergen, _ := w.AddUser("ju\u0308rgen@example.com", bimplus.TeamRoleMember), w.AddUser("ma\u00dfe@example.com", bimplus.TeamRoleMember)
		cache := access.NewCache(w.Client(), nil)
		for email, want := range map[string]uuid.UUID{
			"twin@example.com": lower.ID, "Twin@example.com": upper.ID, "\tintern@EXAMPLE.com  ": passive.ID,
			composed.Email: composed.ID, decomposed.Email: decomposed.ID, "j\u00fcrgen@example.com": juergen.ID, "J\u00dcRGEN@example.com": juergen.ID,
		} {
			found, err := cache.User(t.Context(), email)
			require.NoError(t, err)
			assert.Equal(t, want, found.ID, email)
		}
		for email, want := range map[string]error{
			"TWIN@example.com": bimplus.ErrAmbiguous, " ": bimplus.ErrNotFound, "İntern@example.com": bimplus.ErrNotFound,
			"M\u00dcLLER@example.com": bimplus.ErrAmbiguous, "masse@example.com": bimplus.ErrNotFound,
		} {
			found, err := cache.User(t.Context(), email)
			assert.ErrorIs(t, err, want, email)
			assert.Zero(t, found)
		}
	})
}

func TestCacheRefusesBadSetUp(t *testing.T) {
	t.Parallel()
	w := newTestTeam(t)
	for _, cache := range []*access.Cache{
		nil, {}, access.NewCache(nil, nil),
		access.NewCache(w.Client(), &access.CacheOptions{TTL: -1, MaxAge: time.Hour}),
		access.NewCache(w.Client(), &access.CacheOptions{MaxAge: -1}),
	} {
		ok, err := cache.Can(t.Context(), w.Owner().ID, w.project, access.ViewProject)
		assert.ErrorIs(t, err, bimplus.ErrInvalidInput)
		assert.False(t, ok)
	}
	assert.Empty(t, w.Requests())

	user := w.addPerson(bimplus.ProjectAdminRoleID)
	ok, err := access.NewCache(w.ClientFor(user), &access.CacheOptions{RequireAdmin: true}).Can(t.Context(), user, w.project, access.ViewProject)
	assert.ErrorIs(t, err, bimplus.ErrForbidden)
	assert.False(t, ok)
}
