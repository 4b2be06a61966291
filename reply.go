package bimplus

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus/internal/text"
)

// A reply is a 2xx that was read to its end.
type reply struct {
	status      int
	contentType string
	body        []byte
}

func readReply(resp *http.Response, limit int64) (reply, error) {
	var body []byte
	if resp.ContentLength <= limit {
		var err error
		if body, err = io.ReadAll(io.LimitReader(resp.Body, limit+1)); err != nil {
			return reply{}, fmt.Errorf("reply cut short: %w", err)
		}
	}
	if max(resp.ContentLength, int64(len(body))) > limit {
		return reply{}, because(fmt.Sprintf("reply is larger than %d bytes", limit), ErrResponseTooLarge)
	}
	return reply{resp.StatusCode, resp.Header.Get("Content-Type"), trimBody(body)}, nil
}

func trimBody(body []byte) []byte {
	return bytes.TrimSpace(bytes.TrimPrefix(body, []byte("\uFEFF")))
}

func (r reply) isEmptyList() bool {
	return r.status == http.StatusNoContent || string(r.body) == "null"
}

func (r reply) decode(into any) error {
	if len(r.body) == 0 || string(r.body) == "null" {
		return errors.New("no value")
	}
	return json.Unmarshal(r.body, into)
}

// decodeNothing is for calls with no result. It keeps a login page from
// passing for a removal.
func decodeNothing(r reply) error {
	if len(r.body) > 0 && !json.Valid(r.body) {
		return errors.New("not JSON")
	}
	return nil
}

// unexpected turns a decoding error into an ErrInvalidResponse that says what came.
func (r reply) unexpected(err error, auth authorization) error {
	got := "an empty body"
	if len(r.body) > 0 {
		start := r.body[:min(len(r.body), maxErrorBody)]
		got = r.contentType + " " + string(start)
		if start[0] == '<' {
			got = r.contentType + " page: " + markupMessage(start)
		}
	}
	message := fmt.Sprintf("invalid response: %s; got %d with %s",
		text.Excerpt(auth.redact(err.Error()), maxMessageRunes), r.status, text.Excerpt(auth.redact(got), 120))
	return because(message, ErrInvalidResponse)
}

func checkEach[T any](list []T, check func(*T) error) error {
	for i := range list {
		if err := check(&list[i]); err != nil {
			return err
		}
	}
	return nil
}

func needID(what string, id uuid.UUID) error {
	if id == uuid.Nil {
		return errors.New("a " + what + " has no id")
	}
	return nil
}
