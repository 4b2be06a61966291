package doctor

import (
	"errors"
	"net/http"
	"slices"
	"strings"
	"sync"
)

// A Watcher is a transport that lets only reads through, and notes their replies.
type Watcher struct {
	next http.RoundTripper

	mu   sync.Mutex
	seen []exchange
}

type exchange struct {
	path, scheme, proto string
	isJWT               bool
	status              int
	header              http.Header
}

// NewWatcher returns a Watcher that sends through next.
func NewWatcher(next http.RoundTripper) *Watcher { return &Watcher{next: next} }

// RoundTrip sends a GET, and refuses anything else.
func (w *Watcher) RoundTrip(req *http.Request) (*http.Response, error) {
	if req.Method != http.MethodGet {
		return nil, errors.New("doctor only reads")
	}
	resp, err := w.next.RoundTrip(req)
	if err != nil {
		return nil, err
	}
	scheme, token, _ := strings.Cut(req.Header.Get("Authorization"), " ")
	w.mu.Lock()
	defer w.mu.Unlock()
	w.seen = append(w.seen, exchange{req.URL.Path, scheme, resp.Proto, strings.Count(token, ".") == 2, resp.StatusCode, resp.Header})
	return resp, nil
}

func (w *Watcher) all() []exchange {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.Clone(w.seen)
}

// last is for use after a call that worked.
func (w *Watcher) last() exchange {
	seen := w.all()
	return seen[len(seen)-1]
}
