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

// A Response is an HTTP response whose body has been read. If its status is not
// 2xx, the token has been removed from its headers and its body.
type Response struct {
	Method, Path string // of the request
	StatusCode   int
	Header       http.Header
	Body         []byte

	auth     authorization
	maxBytes int64
}

// readBody reads the body of a 2xx response.
func (r *Response) readBody(resp *http.Response) (err error) {
	if resp.ContentLength <= r.maxBytes {
		if r.Body, err = io.ReadAll(io.LimitReader(resp.Body, r.maxBytes+1)); err != nil {
			return fmt.Errorf("reply cut short: %w", err)
		}
	}
	if max(resp.ContentLength, int64(len(r.Body))) > r.maxBytes {
		return errs.WithMessage(fmt.Sprintf("reply is larger than %d bytes", r.maxBytes), ErrResponseTooLarge)
	}
	r.Body = trimBody(r.Body)
	return nil
}

func trimBody(body []byte) []byte {
	return bytes.TrimSpace(bytes.TrimPrefix(body, []byte("\uFEFF")))
}

// checkSuccess refuses a 2xx response whose headers show that the call failed.
func (r *Response) checkSuccess() error {
	switch {
	case mediaType(r.Header) == "application/problem+json":
		return errors.New("the server reports a problem: " + bodyMessage(r.bodyPrefix()))
	case first(r.Header[headerResponded]) != "" && respondedStatus(r.Header) == 0:
		return errors.New("the status in X-Responded-JSON cannot be read")
	}
	return nil
}

// bodyPrefix returns as much of the body as an error may quote.
func (r *Response) bodyPrefix() []byte { return r.Body[:min(len(r.Body), maxErrorBody)] }

// DecodeList decodes a list, and refuses one that is incomplete.
func DecodeList[T any](r *Response) ([]T, error) {
	if IsPartial(r.StatusCode, r.Header) {
		return nil, errors.New("the server sent only a part of the list, and this client does not page")
	}
	if r.IsEmptyList() {
		return []T{}, nil
	}
	length, err := checkSize(r.Body, r.maxBytes)
	if err != nil {
		return nil, err
	}
	list := make([]T, 0, length)
	err = r.DecodeUnbounded(&list)
	return list, err
}

// CheckCount refuses a list with fewer items than its X-Total-Count header gives.
func (r *Response) CheckCount(items int) error {
	if total, ok := headerCount(r.Header, "X-Total-Count"); ok && items < total {
		return fmt.Errorf("the server sent only %d of the list's %d items, and this client does not page", items, total)
	}
	return nil
}

// IsEmpty reports whether the body has no value.
func (r *Response) IsEmpty() bool { return len(r.Body) == 0 || string(r.Body) == "null" }

// IsEmptyList reports whether the response is a 204 or the JSON value null.
func (r *Response) IsEmptyList() bool {
	return r.StatusCode == http.StatusNoContent || string(r.Body) == "null"
}

// Decode unmarshals the body. It refuses an empty body, and one with too many values.
func (r *Response) Decode(into any) error {
	if _, err := checkSize(r.Body, r.maxBytes); err != nil {
		return err
	}
	return r.DecodeUnbounded(into)
}

// DecodeUnbounded is like Decode, but does not limit the number of values.
func (r *Response) DecodeUnbounded(into any) error {
	if r.IsEmpty() {
		return errors.New("no value")
	}
	return json.Unmarshal(r.Body, into)
}

// DecodeNothing is for calls with no result. It refuses a body that is not JSON,
// so that a login page is not taken for a successful removal.
func (r *Response) DecodeNothing() error {
	if len(r.Body) > 0 && !json.Valid(r.Body) {
		return errors.New("not JSON")
	}
	return nil
}

// invalid turns an error from decoding or checking into one that also says what the server sent.
func (r *Response) invalid(err error) error {
	where := endpoint{r.Method, r.Path}
	if errors.Is(err, ErrResponseTooLarge) {
		return where.wrap(err, r.auth)
	}
	err = fmt.Errorf("invalid response: %s; got %d with %s",
		text.Excerpt(r.auth.redact(err.Error()), maxMessageRunes), r.StatusCode, text.Excerpt(r.auth.redact(r.summary()), 120))
	return errs.Mark(where.wrap(err, r.auth), ErrInvalidResponse)
}

func (r *Response) summary() string {
	switch contentType := r.Header.Get("Content-Type"); {
	case len(r.Body) == 0:
		return "an empty body"
	case r.Body[0] == '<':
		return contentType + " page: " + markupMessage(r.bodyPrefix())
	default:
		return contentType + " " + string(r.bodyPrefix())
	}
}
