package rest

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/text"
)

// A Reply is a 2xx that was read to its end.
type Reply struct {
	// Lost means that a DELETE succeeded, but that there is nothing to decode.
	Lost bool

	route
	writes   bool
	auth     authorization
	maxBytes int64
	status   int
	header   http.Header
	body     []byte
}

var errTooLarge = errors.New("too large")

func readBody(resp *http.Response, limit int64) (body []byte, err error) {
	if resp.ContentLength <= limit {
		if body, err = io.ReadAll(io.LimitReader(resp.Body, limit+1)); err != nil {
			return nil, fmt.Errorf("reply cut short: %w", err)
		}
	}
	if max(resp.ContentLength, int64(len(body))) > limit {
		return nil, errs.WithMessage(fmt.Sprintf("reply is larger than %d bytes", limit), errTooLarge)
	}
	return trimBody(body), nil
}

func trimBody(body []byte) []byte {
	return bytes.TrimSpace(bytes.TrimPrefix(body, []byte("\uFEFF")))
}

// checkSuccess refuses a 2xx whose headers take the success back.
func (r *Reply) checkSuccess() error {
	switch {
	case mediaType(r.header) == "application/problem+json":
		return errors.New("the server reports a problem: " + bodyMessage(r.start()))
	case r.header.Get(headerResponded) != "" && respondedStatus(r.header) == 0:
		return errors.New("the status in X-Responded-JSON cannot be read")
	}
	return nil
}

// start is as much of the body as an error may look at.
func (r *Reply) start() []byte { return r.body[:min(len(r.body), maxErrorBody)] }

// DecodeList returns the items of a reply that must be the whole of a list.
func DecodeList[T any](r *Reply) ([]T, error) {
	if IsPartial(r.status, r.header) {
		return nil, errors.New("the server sent only a part of the list, and this client does not page")
	}
	if r.IsEmptyList() {
		return []T{}, nil
	}
	length, err := checkSize(r.body, r.maxBytes)
	if err != nil {
		return nil, err
	}
	list := make([]T, 0, length)
	err = r.DecodeUnbounded(&list)
	return list, err
}

// IsEmptyList reports whether the reply is a list with nothing to decode.
func (r *Reply) IsEmptyList() bool {
	return r.status == http.StatusNoContent || string(r.body) == "null"
}

// Decode unmarshals the body, which must have a value, and not too many.
func (r *Reply) Decode(into any) error {
	if _, err := checkSize(r.body, r.maxBytes); err != nil {
		return err
	}
	return r.DecodeUnbounded(into)
}

// DecodeUnbounded is Decode with no limit but the one on bytes.
func (r *Reply) DecodeUnbounded(into any) error {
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
	fault := faultOf(err)
	if fault != TooLarge {
		fault, err = BadReply, fmt.Errorf("invalid response: %s; got %d with %s",
			text.Excerpt(r.auth.redact(err.Error()), maxMessageRunes), r.status, text.Excerpt(r.auth.redact(r.summary()), 120))
	}
	f := r.failure(fault, err, r.auth)
	f.Unsure = r.writes
	return f
}

func (r *Reply) summary() string {
	switch contentType := r.header.Get("Content-Type"); {
	case len(r.body) == 0:
		return "an empty body"
	case r.body[0] == '<':
		return contentType + " page: " + markupMessage(r.start())
	default:
		return contentType + " " + string(r.start())
	}
}
