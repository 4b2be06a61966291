package access_test

import (
	"context"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestCacheLetsOnlyAFailingProjectWait(t *testing.T) {
	runCacheTest(t, nil, func(t *testing.T, r *cacheTest) {
		r.fail(membersPath(r.project), fault{status: 500})
		for range 60 {
			require.Error(t, r.requireError(r.project))
			require.True(t, r.canEdit(r.other))
			time.Sleep(20 * time.Second)
		}
	})
}

func TestCacheWaitsAsAWholeWhenTheTeamCannotBeRead(t *testing.T) {
	runCacheTest(t, longMaxAge, func(t *testing.T, r *cacheTest) {
		assert.True(t, r.canEdit(r.project))
		r.confirm()
		r.fail(teamPath, fault{status: 503})
		time.Sleep(time.Minute)
		assert.True(t, r.canEdit(r.project))
		r.newRequests()
		assert.ErrorContains(t, r.requireError(r.other), "the team's members")
		assert.Zero(t, r.newRequests())
	})
}

func TestCacheForgetDuringAStallQueuesNoReads(t *testing.T) {
	t.Run("callers give up", func(t *testing.T) {
		runCacheTest(t, nil, func(t *testing.T, r *cacheTest) {
			for range 20 {
				r.delayResponse(teamPath)
				ctx, giveUp := context.WithCancel(t.Context())
				answer := r.askInBackground(ctx, r.project)
				r.cache.Forget(r.project)
				giveUp()
				require.ErrorIs(t, (<-answer).err, context.Canceled)
			}
			r.newRequests()
			start := time.Now()
			assert.True(t, r.canEdit(r.project))
			assert.Zero(t, time.Since(start), "the stalled reads were cancelled, which starts no backoff")
			time.Sleep(time.Hour)
			assert.Equal(t, 4, r.newRequests())
		})
	})
	t.Run("callers wait", func(t *testing.T) {
		runCacheTest(t, nil, func(t *testing.T, r *cacheTest) {
			var (
				answers  []<-chan answer
				releases []func()
			)
			for i := range 300 {
				if i < 2 {
					releases = append(releases, r.delayResponse(teamPath))
				}
				r.cache.Forget(uuid.Nil)
				answers = append(answers, r.askInBackground(t.Context(), r.project))
			}
			for _, release := range releases {
				release()
			}
			for _, got := range answers {
				require.Equal(t, answer{ok: true}, <-got)
			}
			assert.LessOrEqual(t, r.newRequests(), 3*3+3, "three reads of the team, and at most one of the project after each")
		})
	})
}

func TestCacheCancelsAForgottenBackgroundRead(t *testing.T) {
	runCacheTest(t, longMaxAge, func(t *testing.T, r *cacheTest) {
		for range 3 { // more than the project's two slots
			start := time.Now()
			assert.True(t, r.canEdit(r.project))
			assert.Zero(t, time.Since(start))
			r.confirm()
			time.Sleep(time.Minute)
			r.delayResponse(membersPath(r.project))
			assert.True(t, r.canEdit(r.project))
			r.newRequests()
			r.cache.Forget(r.project)
			time.Sleep(time.Second)
		}
	})
}

func TestCacheGivesAProjectAtMostTwoSlots(t *testing.T) {
	runCacheTest(t, nil, func(t *testing.T, r *cacheTest) {
		for range 10 {
			r.delayResponse(membersPath(r.project))
			r.cache.Forget(r.project)
			r.askInBackground(t.Context(), r.project)
		}
		assert.Equal(t, 10*3+2, r.newRequests())
		start := time.Now()
		assert.True(t, r.canEdit(r.other))
		assert.Zero(t, time.Since(start))
		time.Sleep(time.Hour) // lets the stalled reads time out
	})
}

func TestCacheForgetDoesNotMakeAFirstRead(t *testing.T) {
	runCacheTest(t, nil, func(t *testing.T, r *cacheTest) {
		assert.True(t, r.canEdit(r.project))
		r.confirm()
		r.cache.Forget(uuid.Nil)
		assert.True(t, r.canEdit(r.project))
		time.Sleep(time.Minute)
		assert.True(t, r.canEdit(r.project))
		assert.Equal(t, 4, r.newRequests())
	})
}
