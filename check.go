package bimplus

import (
	"errors"
	"net/mail"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus/internal/errs"
)

// The checks that several resources make of their inputs and replies.

// idPath puts an id into a path, and refuses a zero one.
func idPath(what, before string, id uuid.UUID, after string) (string, error) {
	if id == uuid.Nil {
		return "", invalid("%s id is zero", what)
	}
	return before + id.String() + after, nil
}

// checkName is checkText for a field that must not be empty.
func checkName(field, name string) error {
	if strings.TrimSpace(name) == "" {
		return invalid("%s is empty", field)
	}
	return checkText(field, name)
}

// checkText refuses invalid UTF-8, which encoding/json would silently replace.
func checkText(field, s string) error {
	if !utf8.ValidString(s) {
		return invalid("%s is not valid UTF-8", field)
	}
	return nil
}

// cleanEmail returns one bare address, without its outer spaces.
func cleanEmail(field, email string) (string, error) {
	if err := checkName(field, email); err != nil {
		return "", err
	}
	email = strings.TrimSpace(email)
	parsed, err := mail.ParseAddress(email)
	if err != nil || parsed.Address != email || strings.ContainsFunc(email, func(r rune) bool { return !unicode.IsPrint(r) }) {
		return "", invalid("%s is %q: give one address and nothing else, such as planner@example.com", field, email)
	}
	return email, nil
}

// oneOf spells an optional value as the API does. It refuses any other, for
// which the service might silently use its default.
func oneOf[T ~string](field string, value T, valid []T) (T, error) {
	for _, v := range valid {
		if strings.EqualFold(string(v), string(value)) {
			return v, nil
		}
	}
	if value == "" {
		return "", nil
	}
	return "", invalid("%s is %q: give one of %s", field, value, list(valid, func(v T) string { return string(v) }))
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

// noAnswer is for a failed read in a call whose ErrNotFound means "there is no
// such thing". It keeps a 404 that does not say so from matching.
func noAnswer(err error) error {
	if errors.Is(err, ErrNotFound) {
		return errs.SearchFailed(err)
	}
	return err
}
