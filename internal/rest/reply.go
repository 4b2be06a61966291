package rest

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/bimplus-go/bimplus/internal/text"
)

// A Reply is a 2xx that was read to its end.
type Reply struct {
	// Lost means that a DELETE succeeded, but that there is nothing to decode.
	Lost bool

	route
	writes bool
	auth   authorization
	status int
	header http.Header
	body   []byte
}

var errTooLarge = errors.New("too large")

func readBody(resp *http.Response, limit int64) (body []byte, err error) {
	if resp.ContentLength <= limit {
		if body, err = io.ReadAll(io.LimitReader(resp.Body, limit+1)); err != nil {
			return nil, fmt.Errorf("reply cut short: %w", err)
		}
	}
	if max(resp.ContentLength, int64(len(body))) > limit {
		return nil, Because(fmt.Sprintf("reply is larger than %d bytes", limit), errTooLarge)
	}
	return trimBody(body), nil
}

func trimBody(body []byte) []byte {
	return bytes.TrimSpace(bytes.TrimPrefix(body, []byte("\uFEFF")))
}

// IsEmptyList reports whether the reply is a list with nothing to decode.
func (r *Reply) IsEmptyList() bool {
	return r.status == http.StatusNoContent || string(r.body) == "null"
}

// Decode unmarshals the body, which must have a value.
func (r *Reply) Decode(into any) error {
	if len(r.body) == 0 || string(r.body) == "null" {
		return errors.New("no value")
	}
	return json.Unmarshal(r.body, into)
}

// DecodeNothing is for calls with no result. It keeps a login page from
// passing for a removal.
func (r *Reply) DecodeNothing() error {
	if len(r.body) > 0 && !json.Valid(r.body) {
		return errors.New("not JSON")
	}
	return nil
}

// Reject turns an error from decoding or checking into a failure that says what came.
func (r *Reply) Reject(err error) *Failure {
	contentType, got := r.header.Get("Content-Type"), "an empty body"
	if len(r.body) > 0 {
		start := r.body[:min(len(r.body), maxErrorBody)]
		got = contentType + " " + string(start)
		if start[0] == '<' {
			got = contentType + " page: " + markupMessage(start)
		}
	}
	message := fmt.Sprintf("invalid response: %s; got %d with %s",
		text.Excerpt(r.auth.redact(err.Error()), maxMessageRunes), r.status, text.Excerpt(r.auth.redact(got), 120))
	f := r.failure(BadReply, errors.New(message), r.auth)
	f.Unsure = r.writes
	return f
}
