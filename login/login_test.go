package login_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/login"
)

func TestBadConfig(t *testing.T) {
	for _, bad := range []string{"login.example.com", "http://login.example.com", "http://127.0.0.1.example.com", "https://me:hunter2@example.com", "https://example.com?a", "https://example.com#", "https://"} {
		cfg := new(stubProvider).config()
		cfg.Issuer = bad
		err := errOf(login.NewSource(t.Context(), cfg, storeOf(nthToken(0, 0))))
		require.ErrorContains(t, err, "issuer must be an https address", bad)
		assert.NotContains(t, err.Error(), "hunter2")
	}
	cfg := new(stubProvider).config()
	assert.ErrorContains(t, errOf(login.NewSource(t.Context(), cfg, nil)), "store is nil")
	assert.ErrorContains(t, errOf(login.Browser(t.Context(), cfg, nil)), "open is nil")
	cfg.ClientID = " "
	assert.ErrorContains(t, errOf(login.NewSource(t.Context(), cfg, storeOf(nil))), "Allplan issues one")
}
