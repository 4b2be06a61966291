package doctor

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync"
)

const totalCountHeader = "X-Total-Count"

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
	body                *bytes.Buffer // as much as the client has read; nil unless the response has a total count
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
	x := exchange{req.URL.Path, scheme, resp.Proto, strings.Count(token, ".") == 2, resp.StatusCode, resp.Header, nil}
	if resp.Header.Get(totalCountHeader) != "" {
		x.body = new(bytes.Buffer)
		resp.Body = struct {
			io.Reader
			io.Closer
		}{io.TeeReader(resp.Body, x.body), resp.Body}
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.exchanges = append(w.exchanges, x)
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
