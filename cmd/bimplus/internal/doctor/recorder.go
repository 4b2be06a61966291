package doctor

import (
	"errors"
	"net/http"
	"slices"
	"strings"
	"sync"
)

// A Recorder is a transport that allows only GET requests, and records their responses.
type Recorder struct {
	next http.RoundTripper

	mu        sync.Mutex
	exchanges []exchange
}

type exchange struct {
	path, scheme, proto string
	isJWT               bool
	status              int
	header              http.Header
}

// NewRecorder returns a Recorder that sends requests through next.
func NewRecorder(next http.RoundTripper) *Recorder { return &Recorder{next: next} }

// RoundTrip sends a GET, and refuses anything else.
func (w *Recorder) RoundTrip(req *http.Request) (*http.Response, error) {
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
	w.exchanges = append(w.exchanges, exchange{req.URL.Path, scheme, resp.Proto, strings.Count(token, ".") == 2, resp.StatusCode, resp.Header})
	return resp, nil
}

func (w *Recorder) all() []exchange {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.Clone(w.exchanges)
}

// last returns the newest exchange. Call it only after a successful request, or there may be none.
func (w *Recorder) last() exchange {
	exchanges := w.all()
	return exchanges[len(exchanges)-1]
}
