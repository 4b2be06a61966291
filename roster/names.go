package roster

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/google/uuid"
	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/internal/table"
	"github.com/bimplus-go/bimplus/internal/team"
	"github.com/bimplus-go/bimplus/internal/text"
)

// An index finds projects, people or roles by name or by id.
type index[T any] struct {
	outer  *index[T] // searched as well; a project's people extend the team's
	name   func(T) (string, uuid.UUID)
	byID   map[uuid.UUID]T
	byName map[string][]T // by folded name
}

func newIndex[T any](name func(T) (string, uuid.UUID)) *index[T] {
	return &index[T]{name: name, byID: map[uuid.UUID]T{}, byName: map[string][]T{}}
}

func (x *index[T]) extend() *index[T] {
	inner := newIndex(x.name)
	inner.outer = x
	return inner
}

// add keeps the first item that has an id.
func (x *index[T]) add(item T) {
	name, id := x.name(item)
	if _, known := x.get(id); known {
		return
	}
	x.byID[id] = item
	if key := fold(name); key != "" {
		x.byName[key] = append(x.byName[key], item)
	}
}

func (x *index[T]) get(id uuid.UUID) (T, bool) {
	item, ok := x.byID[id]
	if !ok && x.outer != nil {
		return x.outer.get(id)
	}
	return item, ok
}

// matches returns all that a cell could mean, before an exact match wins.
func (x *index[T]) matches(cell string) []T {
	if id, ok := table.ParseID(cell); ok {
		if item, known := x.get(id); known {
			return []T{item}
		}
	}
	key := fold(cell)
	found := x.byName[key]
	if x.outer != nil {
		if len(found) == 0 {
			return x.outer.byName[key]
		}
		return slices.Concat(found, x.outer.byName[key])
	}
	return found
}

// find returns the one item that a cell means, or else all that it could.
func (x *index[T]) find(cell string) (item T, candidates []T, ok bool) {
	candidates = x.matches(cell)
	if len(candidates) == 1 {
		return candidates[0], nil, true
	}
	exact := slices.DeleteFunc(slices.Clone(candidates), func(item T) bool {
		name, _ := x.name(item)
		return name != cell && sheet.Trim(name) != cell // Read trims, so "A" may have been "A "
	})
	if len(exact) == 1 {
		return exact[0], nil, true
	}
	return item, candidates, false
}

// resolve is find with the reason for a failure. The hint follows "no such thing".
func (x *index[T]) resolve(what, cell string, hint func() string) (item T, reason string) {
	item, candidates, ok := x.find(cell)
	switch {
	case ok:
		return item, ""
	case len(candidates) == 0:
		return item, fmt.Sprintf("no %s %q %s", what, cell, hint())
	}
	return item, fmt.Sprintf("%s %q is ambiguous: give one of the ids %s", what, cell, shortList(candidates, func(item T) string {
		name, id := x.name(item)
		return fmt.Sprintf("%s (%q)", id, name)
	}))
}

// cell is how Export writes an item: by name, if that can mean nothing else.
func (x *index[T]) cell(id uuid.UUID) string {
	item, _ := x.get(id)
	name, _ := x.name(item)
	_, likeID := table.ParseID(name)
	if likeID || text.Line(name) != name || len(x.matches(name)) != 1 {
		return id.String()
	}
	return sheet.Trim(name)
}

// has lists the names, for a hint.
func (x *index[T]) has() string {
	var names []string
	for _, item := range x.byID {
		names = append(names, team.Label(x.name(item)))
	}
	slices.Sort(names)
	return shortList(names, func(name string) string { return name })
}

func shortList[T any](items []T, label func(T) string) string {
	const most = 12
	if len(items) == 0 {
		return "none"
	}
	var labels []string
	for _, item := range items[:min(len(items), most)] {
		labels = append(labels, label(item))
	}
	if len(items) > most {
		labels = append(labels, fmt.Sprintf("and %d more", len(items)-most))
	}
	return strings.Join(labels, ", ")
}

// fold makes names equal that differ in case, outer spaces or composition.
// A no-break space counts as the space that it looks like.
func fold(name string) string {
	name = sheet.Trim(name)
	if !strings.ContainsFunc(name, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return strings.ToLower(name)
	}
	return norm.NFC.String(cases.Fold().String(norm.NFD.String(strings.ReplaceAll(name, "\u00A0", " "))))
}
