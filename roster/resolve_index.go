package roster

import (
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/internal/table"
	"github.com/bimplus-go/bimplus/internal/text"
)

// An index finds projects, people or roles by name or by id.
type nameIndex[T any] struct {
	what   string        // "project", "person" or "role"
	outer  *nameIndex[T] // searched as well; a project's people extend the team's
	name   func(T) (string, uuid.UUID)
	items  []T
	byID   map[uuid.UUID]T
	byName map[string][]T // by folded name

	longest       int               // key of byName, here or in outer
	withSeparator []string          // keys of byName that look like lists
	garbled       map[string]string // made when first needed
}

func newNameIndex[T any](what string, name func(T) (string, uuid.UUID)) *nameIndex[T] {
	return &nameIndex[T]{what: what, name: name, byID: map[uuid.UUID]T{}, byName: map[string][]T{}}
}

func (x *nameIndex[T]) extend() *nameIndex[T] {
	inner := newNameIndex(x.what, x.name)
	inner.outer, inner.longest = x, x.longest
	return inner
}

// add keeps the first item that has an id.
func (x *nameIndex[T]) add(item T) {
	name, id := x.name(item)
	if _, known := x.get(id); known {
		return
	}
	x.byID[id], x.items = item, append(x.items, item)
	if key := sheet.Fold(name); key != "" {
		x.byName[key], x.longest = append(x.byName[key], item), max(x.longest, len(key))
		if strings.ContainsAny(key, listSeparators) {
			x.withSeparator = append(x.withSeparator, key)
		}
	}
}

func (x *nameIndex[T]) get(id uuid.UUID) (T, bool) {
	item, ok := x.byID[id]
	if !ok && x.outer != nil {
		return x.outer.get(id)
	}
	return item, ok
}

// matches returns all that a cell could mean, before an exact match wins.
func (x *nameIndex[T]) matches(cell string) []T {
	if x.isTooLong(cell) {
		return nil
	}
	if id, ok := table.ParseID(cell); ok {
		if item, known := x.get(id); known {
			return []T{item}
		}
	}
	key := sheet.Fold(cell)
	found := x.byName[key]
	if x.outer != nil {
		if len(found) == 0 {
			return x.outer.byName[key]
		}
		return slices.Concat(found, x.outer.byName[key])
	}
	return found
}

// isTooLong spares the slow folding of a cell that cannot match. Folding never
// shrinks text to less than a quarter, and 48 bytes hold any id.
func (x *nameIndex[T]) isTooLong(cell string) bool {
	return len(sheet.Trim(cell)) > max(4*x.longest, 48)
}

func (x *nameIndex[T]) knows(cell string) bool { return len(x.matches(cell)) > 0 }

// find returns the one item that a cell means, or else all that it could.
func (x *nameIndex[T]) find(cell string) (item T, candidates []T, ok bool) {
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

// A fault puts into words why a cell is refused. It is a function because of a
// million bad cells, only the first thousand are described.
type fault func() string

func (f fault) String() string { return f() }

// faultf quotes each of the cells for a %s.
func faultf(format string, cells ...string) fault {
	return func() string {
		quoted := make([]any, len(cells))
		for i, cell := range cells {
			quoted[i] = quoteCell(cell)
		}
		return fmt.Sprintf(format, quoted...)
	}
}

// resolve is find with the reason for a failure. The hint follows "no such thing".
func (x *nameIndex[T]) resolve(cell string, hint func() string) (T, fault) {
	item, candidates, ok := x.find(cell)
	if ok {
		return item, nil
	}
	return item, func() string {
		if len(candidates) > 0 {
			return fmt.Sprintf("%s %s is ambiguous: give one of the ids %s", x.what, quoteCell(cell), shortList(candidates, func(item T) string {
				name, id := x.name(item)
				return fmt.Sprintf("%s (%q)", id, name)
			}))
		}
		if name, ok := x.ungarble(cell); ok {
			return fmt.Sprintf(`no %s %s: it looks like %q in the wrong encoding, so save the file as "CSV UTF-8"`, x.what, quoteCell(cell), name)
		}
		return fmt.Sprintf("no %s %s %s", x.what, quoteCell(cell), hint())
	}
}

// cell is how Export writes an item: by name, if that can mean nothing else.
func (x *nameIndex[T]) cell(id uuid.UUID) string {
	item, _ := x.get(id)
	name, _ := x.name(item)
	_, likeID := table.ParseID(name)
	if likeID || text.Line(name) != name || len(x.matches(name)) != 1 {
		return id.String()
	}
	return sheet.Trim(name)
}

// has lists the names, for a hint.
func (x *nameIndex[T]) has() string {
	var names []string
	for part := x; part != nil; part = part.outer {
		for _, item := range part.items {
			names = append(names, label.Of(x.name(item)))
		}
	}
	slices.Sort(names)
	return shortList(names, func(name string) string { return name })
}
