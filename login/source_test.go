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

// onStub runs a test on synctest's clock, with a store that holds the stub's first token.
func onStub(t *testing.T, left time.Duration, test func(t *testing.T, p *stub, store *jsonStore)) {
	synctest.Test(t, func(t *testing.T) { test(t, &stub{}, storeOf(tokenNo(0, left))) })
}

func TestSourceRefreshesShortlyBeforeExpiryAndSaves(t *testing.T) {
	onStub(t, lifetime, func(t *testing.T, p *stub, store *jsonStore) {
		ctx, cancel := context.WithCancel(t.Context())
		source, err := login.NewSource(ctx, p.config(), store)
		require.NoError(t, err)
		cancel()
		time.Sleep(lifetime - 11*time.Second)
		assertGives(t, source, "access-0")
		assert.Empty(t, p.paths)

		time.Sleep(2 * time.Second)
		assertGives(t, source, "access-1")
		time.Sleep(lifetime)
		assertGives(t, source, "access-2")
		assert.Equal(t, "refresh-2", storedRefreshToken(t, store))
		assert.Equal(t, []string{"/realms/test/.well-known/openid-configuration", "/realms/test/token", "/realms/test/token"}, p.paths)
	})
}

func TestShortLivedTokenServesHalfItsLife(t *testing.T) {
	onStub(t, 0, func(t *testing.T, p *stub, store *jsonStore) {
		p.token = answer(200, `{"access_token":"short","expires_in":4}`)
		source := p.source(t, store)
		for _, want := range []int{1, 1, 2} {
			assertGives(t, source, "short")
			assert.Len(t, p.sent(), want)
			time.Sleep(time.Second)
		}
		assert.Equal(t, "refresh-0", storedRefreshToken(t, store), "a reply with no refresh token keeps the old one")
	})
}

func TestCallersShareOneRefreshAndOneFailure(t *testing.T) {
	onStub(t, 0, func(t *testing.T, p *stub, store *jsonStore) {
		source := p.source(t, store)
		var callers sync.WaitGroup
		p.token = answer(503, "")
		for range 100 {
			callers.Go(func() { assert.ErrorContains(t, errOf(source.Token()), "503") })
		}
		callers.Wait()
		p.token = nil
		for range 100 {
			callers.Go(func() { assertGives(t, source, "access-1") })
		}
		callers.Wait()
		assert.Equal(t, []string{"refresh-0", "refresh-0"}, p.sent())
	})
}

func TestSourcesOnOneFileNeverSendATokenTwice(t *testing.T) {
	onStub(t, 0, func(t *testing.T, p *stub, _ *jsonStore) {
		path := filepath.Join(t.TempDir(), "token.json")
		require.NoError(t, login.File(path).Save(t.Context(), tokenNo(0, 0)))
		sources := []*login.Source{p.source(t, login.File(path)), p.source(t, login.File(path)), p.source(t, login.File(path))}
		for round := range 3 {
			var processes sync.WaitGroup
			for _, source := range sources {
				processes.Go(func() { assertGives(t, source, fmt.Sprint("access-", round+1)) })
			}
			processes.Wait()
			time.Sleep(lifetime)
		}
		assert.Equal(t, []string{"refresh-0", "refresh-1", "refresh-2"}, p.sent())
	})
}

func TestLoserOfARaceFindsTheWinnersToken(t *testing.T) {
	onStub(t, 0, func(t *testing.T, p *stub, store *jsonStore) {
		p.issued = 1 // the winner has refreshed, and is slow to save
		time.AfterFunc(800*time.Millisecond, func() { store.put(tokenNo(1, lifetime)) })
		assertGives(t, p.source(t, store), "access-1")
		assert.Equal(t, []string{"refresh-0"}, p.sent())
	})
}

func TestAnotherProcessesTokenMayHaveExpiredToo(t *testing.T) {
	onStub(t, 0, func(t *testing.T, p *stub, store *jsonStore) {
		source := p.source(t, store)
		assertGives(t, p.source(t, store), "access-1")
		time.Sleep(time.Hour)
		assertGives(t, source, "access-2")
		assert.Equal(t, []string{"refresh-0", "refresh-1"}, p.sent())
	})
}

func TestLaggingStoreDoesNotBringBackASpentToken(t *testing.T) {
	onStub(t, 0, func(t *testing.T, p *stub, store *jsonStore) {
		source := p.source(t, store)
		assertGives(t, source, "access-1")
		store.put(tokenNo(0, 0))
		time.Sleep(lifetime)
		assertGives(t, source, "access-2")
		assert.Equal(t, []string{"refresh-0", "refresh-1"}, p.sent())
	})
}

func TestRefusedTokenNeedsASignIn(t *testing.T) {
	onStub(t, 0, func(t *testing.T, p *stub, store *jsonStore) {
		p.issued = 7
		source := p.source(t, store)
		for range 3 {
			require.ErrorIs(t, errOf(source.Token()), login.ErrSignInNeeded)
		}
		assert.Len(t, p.sent(), 1)
		time.Sleep(time.Minute) // an account may be locked for a while only
		require.ErrorIs(t, errOf(source.Token()), login.ErrSignInNeeded)
		assert.Len(t, p.sent(), 2)

		store.put(tokenNo(7, lifetime))
		assertGives(t, source, "access-7")
	})
}

func TestNothingToRefreshWithNeedsASignIn(t *testing.T) {
	onStub(t, 0, func(t *testing.T, p *stub, store *jsonStore) {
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
	p, path := &stub{}, filepath.Join(t.TempDir(), "token.json")
	require.NoError(t, login.File(path).Save(t.Context(), tokenNo(0, 0)))
	source := p.source(t, login.File(path))
	require.NoError(t, os.Remove(path))
	assert.ErrorIs(t, errOf(source.Token()), login.ErrSignInNeeded)
	assert.NoFileExists(t, path)
}

func TestUnsavedTokenOutranksTheStore(t *testing.T) {
	onStub(t, 0, func(t *testing.T, p *stub, store *jsonStore) {
		full := errors.New("disk is full")
		store.saveErr = full
		source := p.source(t, store)
		for _, want := range []string{"access-1", "access-2"} {
			time.Sleep(lifetime)
			err := errOf(source.Token())
			require.ErrorIs(t, err, full)
			assert.NotErrorIs(t, err, login.ErrSignInNeeded)
			assert.ErrorContains(t, err, "login: saving the token: cannot insert [token]: disk is full")
			assertGives(t, source, want)
		}
		assert.Equal(t, "refresh-0", storedRefreshToken(t, store))

		store.saveErr = nil
		assertGives(t, source, "access-2")
		assert.Equal(t, "refresh-2", storedRefreshToken(t, store))
		assert.Equal(t, []string{"refresh-0", "refresh-1"}, p.sent())
	})
}

func TestRefusedUnsavedTokenYieldsToANewSignIn(t *testing.T) {
	onStub(t, 0, func(t *testing.T, p *stub, store *jsonStore) {
		store.saveErr = errors.New("disk is full")
		source := p.source(t, store)
		require.Error(t, errOf(source.Token()))
		time.Sleep(lifetime)
		p.issued = 7
		store.put(tokenNo(7, lifetime))
		assertGives(t, source, "access-7")
	})
}

type lockedOut struct{ login.Store }

func (lockedOut) Lock(ctx context.Context) (func(), error) { <-ctx.Done(); return nil, ctx.Err() }

func TestNoRefreshWithoutTheStoresWord(t *testing.T) {
	onStub(t, 0, func(t *testing.T, p *stub, store *jsonStore) {
		assert.ErrorContains(t, errOf(p.source(t, lockedOut{store}).Token()), "locking the token store")

		source := p.source(t, store)
		store.loadErr = errors.New("vault is sealed")
		assert.ErrorIs(t, errOf(source.Token()), store.loadErr)
		assert.Empty(t, p.sent())
		store.loadErr = nil
		assertGives(t, source, "access-1")
	})
}

func TestInvalidate(t *testing.T) {
	onStub(t, lifetime, func(t *testing.T, p *stub, store *jsonStore) {
		source := p.source(t, store)
		source.Invalidate("access-0")
		p.token = answer(503, "")
		require.ErrorContains(t, errOf(source.Token()), "503", "the store's copy is not revived")
		p.token = nil
		assertGives(t, source, "access-1")
		source.Invalidate("access-0") // a late caller
		source.Invalidate("")
		assertGives(t, source, "access-1")
		assert.Len(t, p.sent(), 2)

		p.token = answer(200, `{"access_token":"access-1"}`)
		source.Invalidate("access-1")
		assertGives(t, source, "access-1")
		time.Sleep(24 * time.Hour)
		assertGives(t, source, "access-1")
		assert.Len(t, p.sent(), 3, "the provider vouched for it again, with no expiry")
	})
}

type slowSave struct{ login.Store }

func (s slowSave) Save(ctx context.Context, token *oauth2.Token) error {
	time.Sleep(time.Second)
	return s.Store.Save(ctx, token)
}

func TestInvalidateDuringARenewal(t *testing.T) {
	onStub(t, 0, func(t *testing.T, p *stub, store *jsonStore) {
		source := p.source(t, slowSave{store})
		time.AfterFunc(500*time.Millisecond, func() { source.Invalidate("access-1") })
		assertGives(t, source, "access-2")
	})
}

func TestSourceKeepsItsTokenToItself(t *testing.T) {
	source := new(stub).source(t, storeOf(tokenNo(0, lifetime)))
	for _, verb := range []string{"%v", "%+v", "%#v", "%s", "%q"} {
		assert.NotRegexp(t, "access-|refresh-", fmt.Sprintf(verb, []any{source, *source, struct{ s login.Source }{*source}}))
	}
	token, err := source.Token()
	require.NoError(t, err)
	token.AccessToken = "changed"
	assertGives(t, source, "access-0")

	new(login.Source).Invalidate("x")
	assert.ErrorContains(t, errOf(new(login.Source).Token()), "NewSource")
}
