package bimplustest_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
)

func TestRateLimit(t *testing.T) {
	env := newTestEnv(t)
	c := env.Client()
	for range 5001 {
		_, err := c.ListTeams(t.Context())
		require.NoError(t, err)
		limit, _ := c.RateLimit()
		require.Positive(t, limit.Remaining)
	}
	env.SetRateLimit(1)
	env.expect(200, "GET roles", "")
	_, err := c.ListTeams(t.Context())
	require.ErrorIs(t, err, bimplus.ErrRateLimited)
	limit, _ := c.RateLimit()
	assert.Equal(t, bimplus.RateLimit{Limit: 1}, limit)
}
