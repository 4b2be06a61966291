package rest

import (
	"crypto/sha256"
	"sync"
)

// renewals keeps a server that refuses every token from costing a refresh for
// every call: the token that follows an invalidated one is not invalidated in
// its turn until it has worked. A nil *renewals never allows one.
type renewals struct {
	mu                    sync.Mutex
	invalidated, unproven digest
	waiting               bool // for the token that follows the invalidated one
}

type digest = [sha256.Size]byte

func (r *renewals) update(secret string, change func(token digest)) {
	if r == nil {
		return
	}
	token := sha256.Sum256([]byte(secret))
	r.mu.Lock()
	defer r.mu.Unlock()
	change(token)
}

// begin reports whether a refused token may be invalidated.
func (r *renewals) begin(secret string) (allowed bool) {
	r.update(secret, func(token digest) {
		if allowed = token != r.unproven; allowed && token != r.invalidated {
			r.invalidated, r.waiting = token, true
		}
	})
	return allowed
}

// saw notes a token from the source, which may be the answer to an invalidation.
func (r *renewals) saw(secret string, isAnswer bool) {
	r.update(secret, func(token digest) {
		if r.waiting && (isAnswer || token != r.invalidated) {
			r.unproven, r.waiting = token, false
		}
	})
}

func (r *renewals) worked(secret string) {
	r.update(secret, func(token digest) {
		if token == r.unproven {
			r.unproven = digest{}
		}
	})
}
