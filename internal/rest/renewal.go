package rest

import (
	"crypto/sha256"
	"sync"
)

// A renewalGuard stops a server that rejects every token from costing a refresh
// for every call: the token that replaces an invalidated one is not itself
// invalidated until it has worked once. A nil guard allows no renewal.
type renewalGuard struct {
	mu          sync.Mutex
	invalidated tokenHash
	replacement tokenHash // zero once it has worked
	waiting     bool      // the replacement has not been fetched yet
}

type tokenHash = [sha256.Size]byte

func (g *renewalGuard) update(secret string, change func(token tokenHash)) {
	if g == nil {
		return
	}
	token := sha256.Sum256([]byte(secret))
	g.mu.Lock()
	defer g.mu.Unlock()
	change(token)
}

// allow reports whether a rejected token may be invalidated, and records it if so.
func (g *renewalGuard) allow(secret string) (allowed bool) {
	g.update(secret, func(token tokenHash) {
		if allowed = token != g.replacement; allowed && token != g.invalidated {
			g.invalidated, g.waiting = token, true
		}
	})
	return allowed
}

// fetched records a token that the source gave.
func (g *renewalGuard) fetched(secret string, afterInvalidate bool) {
	g.update(secret, func(token tokenHash) {
		if g.waiting && (afterInvalidate || token != g.invalidated) {
			g.replacement, g.waiting = token, false
		}
	})
}

// accepted records that a token has worked.
func (g *renewalGuard) accepted(secret string) {
	g.update(secret, func(token tokenHash) {
		if token == g.replacement {
			g.replacement = tokenHash{}
		}
	})
}
