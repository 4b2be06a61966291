package login_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/oauth2"

	"github.com/bimplus-go/bimplus/login"
)

// withStubProvider runs a test on synctest's clock, with a store that holds the stub's first token.
func withStubProvider(t *testing.T, timeLeft time.Duration, test func(t *testing.T, p *stubProvider, store *jsonStore)) {
	synctest.Test(t, func(t *testing.T) { test(t, &stubProvider{}, storeOf(nthToken(0, timeLeft))) })
}

func TestSourceRefreshesShortlyBeforeExpiryAndSaves(t *testing.T) {
	withStubProvider(t, lifetime, func(t *testing.T, p *stubProvider, store *jsonStore) {
		ctx, cancel := context.WithCancel(t.Context())
		source, err := login.NewSource(ctx, p.config(), store)
		require.NoError(t, err)
		cancel()
		time.Sleep(lifetime - 11*time.Second)
		assertToken(t, source, "access-0")
		assert.Empty(t, p.paths)

		time.Sleep(2 * time.Second)
		assertToken(t, source, "access-1")
		time.Sleep(lifetime)
		assertToken(t, source, "access-2")
		assert.Equal(t, "refresh-2", storedRefreshToken(t, store))
		assert.Equal(t, []string{"/realms/test/.well-known/openid-configuration", "/realms/test/token", "/realms/test/token"}, p.paths)
	})
}

func TestShortLivedTokenIsRefreshedAtHalfItsLifetime(t *testing.T) {
	withStubProvider(t, 0, func(t *testing.T, p *stubProvider, store *jsonStore) {
		p.token = respondJSON(200, `{"access_token":"short","expires_in":4}`)
		source := p.source(t, store)
		for _, want := range []int{1, 1, 2} {
			assertToken(t, source, "short")
			assert.Len(t, p.sentRefreshTokens(), want)
			time.Sleep(time.Second)
		}
		assert.Equal(t, "refresh-0", storedRefreshToken(t, store), "a reply with no refresh token keeps the old one")
	})
}

func TestCallersShareOneRefreshAndOneFailure(t *testing.T) {
	withStubProvider(t, 0, func(t *testing.T, p *stubProvider, store *jsonStore) {
		source := p.source(t, store)
		var callers sync.WaitGroup
		p.token = respondJSON(503, "")
		for range 100 {
			callers.Go(func() { assert.ErrorContains(t, errOf(source.Token()), "503") })
		}
		callers.Wait()
		p.token = nil
		for range 100 {
			callers.Go(func() { assertToken(t, source, "access-1") })
		}
		callers.Wait()
		assert.Equal(t, []string{"refresh-0", "refresh-0"}, p.sentRefreshTokens())
	})
}

func TestSourcesOnOneFileNeverSendATokenTwice(t *testing.T) {
	withStubProvider(t, 0, func(t *testing.T, p *stubProvider, _ *jsonStore) {
		path := filepath.Join(t.TempDir(), "token.json")
		require.NoError(t, login.File(path).Save(t.Context(), nthToken(0, 0)))
		sources := []*login.Source{p.source(t, login.File(path)), p.source(t, login.File(path)), p.source(t, login.File(path))}
		for round := range 3 {
			var processes sync.WaitGroup
			for _, source := range sources {
				processes.Go(func() { assertToken(t, source, fmt.Sprint("access-", round+1)) })
			}
			processes.Wait()
			time.Sleep(lifetime)
		}
		assert.Equal(t, []string{"refresh-0", "refresh-1", "refresh-2"}, p.sentRefreshTokens())
	})
}

func TestLoserOfARaceFindsTheWinnersToken(t *testing.T) {
	withStubProvider(t, 0, func(t *testing.T, p *stubProvider, store *jsonStore) {
		p.issued = 1 // the winner has refreshed, and is slow to save
		time.AfterFunc(800*time.Millisecond, func() { store.put(nthToken(1, lifetime)) })
		assertToken(t, p.source(t, store), "access-1")
		assert.Equal(t, []string{"refresh-0"}, p.sentRefreshTokens())
	})
}

func TestAnotherProcessesTokenMayHaveExpiredToo(t *testing.T) {
	withStubProvider(t, 0, func(t *testing.T, p *stubProvider, store *jsonStore) {
		source := p.source(t, store)
		assertToken(t, p.source(t, store), "access-1")
		time.Sleep(time.Hour)
		assertToken(t, source, "access-2")
		assert.Equal(t, []string{"refresh-0", "refresh-1"}, p.sentRefreshTokens())
	})
}

func TestLaggingStoreDoesNotBringBackARotatedToken(t *testing.T) {
	withStubProvider(t, 0, func(t *testing.T, p *stubProvider, store *jsonStore) {
		source := p.source(t, store)
		assertToken(t, source, "access-1")
		store.put(nthToken(0, 0))
		time.Sleep(lifetime)
		assertToken(t, source, "access-2")
		assert.Equal(t, []string{"refresh-0", "refresh-1"}, p.sentRefreshTokens())
	})
}

func TestRefusedTokenNeedsASignIn(t *testing.T) {
	withStubProvider(t, 0, func(t *testing.T, p *stubProvider, store *jsonStore) {
		p.issued = 7
		source := p.source(t, store)
		for range 3 {
			require.ErrorIs(t, errOf(source.Token()), login.ErrSignInNeeded)
		}
		assert.Len(t, p.sentRefreshTokens(), 1)
		time.Sleep(time.Minute) // an account may be locked for a while only
		require.ErrorIs(t, errOf(source.Token()), login.ErrSignInNeeded)
		assert.Len(t, p.sentRefreshTokens(), 2)

		store.put(nthToken(7, lifetime))
		assertToken(t, source, "access-7")
	})
}

func TestNothingToRefreshWithNeedsASignIn(t *testing.T) {
	withStubProvider(t, 0, func(t *testing.T, p *stubProvider, store *jsonStore) {
		source := p.source(t, store)
		for _, token := range []*oauth2.Token{{AccessToken: "old", Expiry: time.Now()}, {}, nil} {
			store.put(token)
			assert.ErrorIs(t, errOf(source.Token()), login.ErrSignInNeeded)
		}
		assert.ErrorIs(t, errOf(login.NewSource(t.Context(), p.config(), store)), login.ErrSignInNeeded)
		assert.Empty(t, p.paths)

		store.put(&oauth2.Token{AccessToken: "old", Expiry: time.Now()})
		assert.ErrorContains(t, errOf(source.Token()), "offline_access", "or every new sign-in would end the same way")
	})
}

func TestSigningOutIsNotUndoneByARunningSource(t *testing.T) {
	p, path := &stubProvider{}, filepath.Join(t.TempDir(), "token.json")
	require.NoError(t, login.File(path).Save(t.Context(), nthToken(0, 0)))
	source := p.source(t, login.File(path))
	require.NoError(t, os.Remove(path))
	assert.ErrorIs(t, errOf(source.Token()), login.ErrSignInNeeded)
	assert.NoFileExists(t, path)
}

func TestUnsavedTokenIsPreferredToTheStoredOne(t *testing.T) {
	withStubProvider(t, 0, func(t *testing.T, p *stubProvider, store *jsonStore) {
		full := errors.New("disk is full")
		store.saveErr = full
		source := p.source(t, store)
		for _, want := range []string{"access-1", "access-2"} {
			time.Sleep(lifetime)
			err := errOf(source.Token())
			require.ErrorIs(t, err, full)
			assert.NotErrorIs(t, err, login.ErrSignInNeeded)
			assert.ErrorContains(t, err, "login: saving the token: cannot insert [token]: disk is full")
			assertToken(t, source, want)
		}
		assert.Equal(t, "refresh-0", storedRefreshToken(t, store))

		store.saveErr = nil
		assertToken(t, source, "access-2")
		assert.Equal(t, "refresh-2", storedRefreshToken(t, store))
		assert.Equal(t, []string{"refresh-0", "refresh-1"}, p.sentRefreshTokens())
	})
}

func TestNewSignInReplacesARejectedUnsavedToken(t *testing.T) {
	withStubProvider(t, 0, func(t *testing.T, p *stubProvider, store *jsonStore) {
		store.saveErr = errors.New("disk is full")
		source := p.source(t, store)
		require.Error(t, errOf(source.Token()))
		time.Sleep(lifetime)
		p.issued = 7
		store.put(nthToken(7, lifetime))
		assertToken(t, source, "access-7")
	})
}

type lockedStore struct{ login.Store }

func (lockedStore) Lock(ctx context.Context) (func(), error) { <-ctx.Done(); return nil, ctx.Err() }

func TestNoRefreshIfTheStoreCannotBeLockedOrRead(t *testing.T) {
	withStubProvider(t, 0, func(t *testing.T, p *stubProvider, store *jsonStore) {
		assert.ErrorContains(t, errOf(p.source(t, lockedStore{store}).Token()), "locking the token store")

		source := p.source(t, store)
		store.loadErr = errors.New("vault is sealed")
		assert.ErrorIs(t, errOf(source.Token()), store.loadErr)
		assert.Empty(t, p.sentRefreshTokens())
		store.loadErr = nil
		assertToken(t, source, "access-1")
	})
}

func TestInvalidate(t *testing.T) {
	withStubProvider(t, lifetime, func(t *testing.T, p *stubProvider, store *jsonStore) {
		source := p.source(t, store)
		source.Invalidate("access-0")
		p.token = respondJSON(503, "")
		require.ErrorContains(t, errOf(source.Token()), "503", "the store's copy is not revived")
		p.token = nil
		assertToken(t, source, "access-1")
		source.Invalidate("access-0") // a late caller
		source.Invalidate("")
		assertToken(t, source, "access-1")
		assert.Len(t, p.sentRefreshTokens(), 2)

		p.token = respondJSON(200, `{"access_token":"access-1"}`)
		source.Invalidate("access-1")
		assertToken(t, source, "access-1")
		time.Sleep(24 * time.Hour)
		assertToken(t, source, "access-1")
		assert.Len(t, p.sentRefreshTokens(), 3, "the provider issued it again, with no expiry")
	})
}

type slowStore struct{ login.Store }

func (s slowStore) Save(ctx context.Context, token *oauth2.Token) error {
	time.Sleep(time.Second)
	return s.Store.Save(ctx, token)
}

func TestInvalidateDuringARenewal(t *testing.T) {
	withStubProvider(t, 0, func(t *testing.T, p *stubProvider, store *jsonStore) {
		source := p.source(t, slowStore{store})
		time.AfterFunc(500*time.Millisecond, func() { source.Invalidate("access-1") })
		assertToken(t, source, "access-2")
	})
}

func TestSourceNeitherPrintsNorSharesItsToken(t *testing.T) {
	source := new(stubProvider).source(t, storeOf(nthToken(0, lifetime)))
	for _, verb := range []string{"%v", "%+v", "%#v", "%s", "%q"} {
		assert.NotRegexp(t, "access-|refresh-", fmt.Sprintf(verb, []any{source, *source, struct{ s login.Source }{*source}}))
	}
	token, err := source.Token()
	require.NoError(t, err)
	token.AccessToken = "changed"
	assertToken(t, source, "access-0")

	new(login.Source).Invalidate("x")
	assert.ErrorContains(t, errOf(new(login.Source).Token()), "NewSource")
}
