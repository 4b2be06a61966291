package main

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/text"
)

// findIn searches a list that has been read already, by the rules of [bimplus.Client.FindProject].
func findIn[T any](items []T, kind, nameOrID string, key func(T) (string, uuid.UUID)) (item T, err error) {
	name := func(item T) string { name, _ := key(item); return name }
	id := func(item T) string { _, id := key(item); return id.String() }
	found := text.Named(items, id, nameOrID)
	if len(found) == 0 {
		found = text.Named(items, name, nameOrID)
	}
	switch {
	case len(found) == 0:
		return item, errs.WithMessage(fmt.Sprintf("no %s %q%s", kind, nameOrID, didYouMean(nameOrID, items, name)), bimplus.ErrNotFound)
	case slices.ContainsFunc(found, func(other T) bool { return id(other) != id(found[0]) }):
		return item, errs.WithMessage(fmt.Sprintf("%s %q is ambiguous: it fits the ids %s", kind, nameOrID, ui.Join(found, id)), bimplus.ErrAmbiguous)
	}
	return found[0], nil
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
