package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/text"
)

// findIn searches a list that has been read already, by the rules of [bimplus.Client.FindProject]. It
// returns the id of the item.
func findIn[T any](items []T, kind, nameOrID string, name func(T) string, id func(T) uuid.UUID) (uuid.UUID, error) {
	wantedID, err := uuid.Parse(strings.TrimSpace(nameOrID))
	if err == nil && slices.ContainsFunc(items, func(item T) bool { return id(item) == wantedID }) {
		return wantedID, nil
	}
	switch found := text.Named(items, name, nameOrID); len(found) {
	case 0:
		return uuid.Nil, errs.WithMessage(fmt.Sprintf("no %s %q%s", kind, nameOrID, didYouMean(nameOrID, items, name)), bimplus.ErrNotFound)
	case 1:
		return id(found[0]), nil
	default:
		ids := ui.Join(found, func(item T) string { return id(item).String() })
		return uuid.Nil, errs.WithMessage(fmt.Sprintf("%s %q is ambiguous: it fits the ids %s", kind, nameOrID, ids), bimplus.ErrAmbiguous)
	}
}

// didYouMean returns a suggestion to append to a message, or "" if no item has a similar name.
func didYouMean[T any](wanted string, items []T, name func(T) string) string {
	names := make([]string, len(items))
	for i, item := range items {
		names[i] = name(item)
	}
	if near := text.Similar(wanted, names); len(near) > 0 {
		return " (did you mean " + ui.Join(near, strconv.Quote) + "?)"
	}
	return ""
}
