package keylock

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestLock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var m Map[string]
		unlock, err := m.Lock(t.Context(), "a")
		require.NoError(t, err)
		unlockOther, err := m.Lock(t.Context(), "b")
		require.NoError(t, err)
		unlockOther()

		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		_, err = m.Lock(ctx, "a")
		assert.ErrorIs(t, err, context.DeadlineExceeded)

		start := time.Now()
		time.AfterFunc(time.Minute, unlock)
		unlockNext, err := m.Lock(t.Context(), "a")
		require.NoError(t, err)
		assert.Equal(t, time.Minute, time.Since(start))
		unlockNext()
		assert.Empty(t, m.locks, "unused locks are dropped")
	})
}
