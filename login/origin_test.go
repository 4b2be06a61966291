package login_test

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
	"github.com/bimplus-go/bimplus/login"
)

func TestStoreBelongsToOneIssuerAndClient(t *testing.T) {
	t.Parallel()
	srv, other := faketest.Start(t, bimplustest.WithRefreshTokenRotation()), faketest.Start(t)
	cfg := login.Config{Issuer: srv.URL, ClientID: "my-service"}
	token, err := login.Browser(t.Context(), cfg, srv.SignIn(srv.Owner().ID))
	require.NoError(t, err)
	file := login.File(filepath.Join(t.TempDir(), "token.json"))
	require.NoError(t, file.Save(t.Context(), token))

	for _, store := range []login.Store{file, storeOf(token), login.File(sample)} {
		err := errOf(login.NewSource(t.Context(), login.Config{Issuer: other.URL, ClientID: "my-service"}, store))
		assert.ErrorContains(t, err, "is for the issuer")
		assert.NotErrorIs(t, err, login.ErrSignInNeeded)
	}
	for _, store := range []login.Store{file, storeOf(token)} {
		assert.ErrorContains(t, errOf(login.NewSource(t.Context(), login.Config{Issuer: srv.URL, ClientID: "another"}, store)), `client id "my-service", not "another"`)
		assert.NoError(t, errOf(login.NewSource(t.Context(), login.Config{Issuer: srv.URL + "/", ClientID: "my-service"}, store)))
	}

	// A token that was put there by hand is bound by its first refresh, and every reload checks.
	p := &stubProvider{}
	require.NoError(t, file.Save(t.Context(), nthToken(0, 0)))
	source := p.source(t, file)
	assertToken(t, source, "access-1")
	assert.ErrorContains(t, errOf(login.NewSource(t.Context(), cfg, file)), "is for the issuer")
	require.NoError(t, file.Save(t.Context(), token))
	source.Invalidate("access-1")
	assert.ErrorContains(t, errOf(source.Token()), "is for the issuer")
	assert.Equal(t, []string{"refresh-0"}, p.sentRefreshTokens())
	assert.Empty(t, other.Requests())
}
