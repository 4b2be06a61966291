package bimplus

import (
	"errors"
	"strings"
	"unicode/utf8"

	"github.com/google/uuid"
)

// The checks that several resources make of their inputs and replies.

// idPath puts an id into a path, and refuses a zero one.
func idPath(what, before string, id uuid.UUID, after string) (string, error) {
	if id == uuid.Nil {
		return "", invalid("%s id is zero", what)
	}
	return before + id.String() + after, nil
}

// checkName refuses invalid UTF-8, which encoding/json would silently replace.
func checkName(field, name string) error {
	if strings.TrimSpace(name) == "" {
		return invalid("%s is empty", field)
	}
	if !utf8.ValidString(name) {
		return invalid("%s is not valid UTF-8", field)
	}
	return nil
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
