package cli

import (
	"context"
	"errors"
	"flag"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestExitCode(t *testing.T) {
	interrupted, cancel := context.WithCancel(t.Context())
	cancel()
	var stderr strings.Builder
	env := Env{Stderr: &stderr}
	assert.Equal(t, 0, env.exitCode(t.Context(), nil))
	assert.Equal(t, 0, env.exitCode(t.Context(), flag.ErrHelp))
	assert.Equal(t, 2, env.exitCode(t.Context(), ErrUsage))
	assert.Equal(t, 1, env.exitCode(t.Context(), errors.New("broken")))
	assert.Equal(t, 130, env.exitCode(interrupted, context.Canceled))
	assert.Equal(t, "broken\nInterrupted.\n", stderr.String())
}
