package bimplus_test

import (
	"context"
	"errors"
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/time/rate"

	"github.com/bimplus-go/bimplus"
)

func TestExamplesLimiterStaysUnderTheHourlyLimit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h, attempts := script(answer(503, ""), answer(429, ""), ok)
		c := stub(t, h, bimplus.WithLimiter(rate.NewLimiter(rate.Every(time.Hour/4500), 400)))
		ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
		defer cancel()
		err := get(ctx, c)
		for err == nil {
			err = get(ctx, c)
		}
		assert.InDelta(t, 4900, attempts.Load(), 1)
	})
}

type limiterFunc func(context.Context) error

func (f limiterFunc) Wait(ctx context.Context) error { return f(ctx) }

func TestLimiterWaitsOutsideTheAttemptsTimeout(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		waits := 0
		h, _ := script(answer(429, ""), ok)
		c := stub(t, h, bimplus.WithLimiter(limiterFunc(func(context.Context) error { waits++; time.Sleep(time.Hour); return nil })))
		require.NoError(t, post(t.Context(), c))
		assert.Equal(t, 2, waits)
	})
}

func TestLimiterThatRefuses(t *testing.T) {
	closed := errors.New("closed")
	for _, tc := range []struct {
		allowed int32
		first   http.HandlerFunc
		unknown bool
	}{{0, ok, false}, {1, answer(429, ""), false}, {1, answer(503, ""), true}} {
		h, attempts := script(tc.first)
		err := put(t.Context(), stub(t, h, bimplus.WithLimiter(limiterFunc(func(context.Context) error {
			if attempts.Load() < tc.allowed {
				return nil
			}
			return closed
		}))))
		require.ErrorIs(t, err, closed)
		assert.ErrorIs(t, err, bimplus.ErrRateLimited)
		assert.Equal(t, tc.unknown, isUnknown(err))
		assert.Equal(t, tc.allowed, attempts.Load())
		assert.Equal(t, tc.allowed > 0, errors.As(err, new(*bimplus.APIError)), "the last reply is kept")
	}
	for _, opt := range []bimplus.Option{bimplus.WithLimiter(nil), bimplus.WithLimiter((*rate.Limiter)(nil))} {
		assert.ErrorIs(t, errOf(bimplus.NewClient("acme", token, opt)), bimplus.ErrInvalidInput)
	}
}

func TestEndedContextIsNoRateLimit(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	err := get(ctx, stub(t, ok, bimplus.WithLimiter(limiterFunc(func(ctx context.Context) error {
		cancel()
		return ctx.Err()
	}))))
	assert.ErrorIs(t, err, context.Canceled)
	assert.NotErrorIs(t, err, bimplus.ErrRateLimited)
}
