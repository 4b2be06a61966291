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

// A nameIndex finds projects, people or roles by name or by id. It compares
// names after [sheet.Fold], which evens out case, spaces and Unicode forms.
type nameIndex[T any] struct {
	noun      string // "project", "person" or "role"
	nameAndID func(T) (string, uuid.UUID)
	hint      func(x *nameIndex[T], cell string) string // ends the message `no role "X"`
	parent    *nameIndex[T]                             // searched too: a project's index extends the team's

	items     []T
	byID      map[uuid.UUID]T
	byName    map[string][]T
	maxKeyLen int      // the longest key of byName, here or in parent
	listLike  []string // the keys of byName that contain one of listSeparators

	// These serve messages only, and are built on first use.
	nameList  string
	garbled   map[string]garbledName
	addresses []preparedAddress // of items, if they are people
}

func newNameIndex[T any](noun string, nameAndID func(T) (string, uuid.UUID), hint func(*nameIndex[T], string) string) *nameIndex[T] {
	return &nameIndex[T]{noun: noun, nameAndID: nameAndID, hint: hint, byID: map[uuid.UUID]T{}, byName: map[string][]T{}}
}

// extend returns an index that finds all that x does, and can take more items.
func (x *nameIndex[T]) extend() *nameIndex[T] {
	child := newNameIndex(x.noun, x.nameAndID, x.hint)
	child.parent, child.maxKeyLen = x, x.maxKeyLen
	return child
}

// add indexes an item, unless its id is known already.
func (x *nameIndex[T]) add(item T) {
	name, id := x.nameAndID(item)
	if _, known := x.get(id); known {
		return
	}
	x.byID[id], x.items = item, append(x.items, item)
	if key := sheet.Fold(name); key != "" {
		x.byName[key], x.maxKeyLen = append(x.byName[key], item), max(x.maxKeyLen, len(key))
		if strings.ContainsAny(key, listSeparators) {
			x.listLike = append(x.listLike, key)
		}
	}
}

func (x *nameIndex[T]) get(id uuid.UUID) (T, bool) {
	item, ok := x.byID[id]
	if !ok && x.parent != nil {
		return x.parent.get(id)
	}
	return item, ok
}

// all yields the items of x, and then those of its parent.
func (x *nameIndex[T]) all(yield func(T) bool) {
	for ; x != nil; x = x.parent {
		for _, item := range x.items {
			if !yield(item) {
				return
			}
		}
	}
}

// matches returns every item that a cell could mean.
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
	switch found := x.byName[key]; {
	case x.parent == nil:
		return found
	case len(found) == 0:
		return x.parent.byName[key]
	default:
		return slices.Concat(found, x.parent.byName[key])
	}
}

// isTooLong reports whether a cell is too long to match, which saves the slow
// folding. Folding never shrinks text to less than a quarter, and 48 bytes hold any id.
func (x *nameIndex[T]) isTooLong(cell string) bool {
	return len(sheet.Trim(cell)) > max(4*x.maxKeyLen, 48)
}

func (x *nameIndex[T]) hasMatch(cell string) bool { return len(x.matches(cell)) > 0 }

// resolve returns the one item that a cell means. If several match, the one with
// exactly that spelling wins. If none does, the error is a [notFoundError].
func (x *nameIndex[T]) resolve(cell string) (item T, err error) {
	candidates := x.matches(cell)
	if len(candidates) == 1 {
		return candidates[0], nil
	}
	if len(candidates) == 0 {
		return item, &notFoundError{x.noun, cell, x}
	}
	exact := slices.DeleteFunc(slices.Clone(candidates), func(item T) bool {
		name, _ := x.nameAndID(item)
		return name != cell && sheet.Trim(name) != cell // Read trims cells, so "A" may have been "A ".
	})
	if len(exact) == 1 {
		return exact[0], nil
	}
	return item, ambiguousError{func() string {
		return fmt.Sprintf("%s %s is ambiguous: give one of the ids %s", x.noun, quoteCell(cell), shortList(candidates, func(item T) string {
			name, id := x.nameAndID(item)
			return fmt.Sprintf("%s (%q)", id, name)
		}))
	}}
}

func (x *nameIndex[T]) hintFor(cell string) string { return x.hint(x, cell) }

// cellFor is the reverse of resolve. It returns an item's name if that can mean
// nothing else and every file format can hold it, and otherwise its id.
func (x *nameIndex[T]) cellFor(id uuid.UUID) string {
	item, _ := x.get(id)
	name, _ := x.nameAndID(item)
	if _, likeID := table.ParseID(name); likeID || text.Line(name) != name || !sheet.IsWritable(name) || len(x.matches(name)) != 1 {
		return id.String()
	}
	return sheet.Trim(name)
}

// listNames returns the first few names in alphabetical order, for a hint.
func (x *nameIndex[T]) listNames() string {
	if x.nameList == "" {
		var names []string
		for item := range x.all {
			names = append(names, label.Of(x.nameAndID(item)))
		}
		slices.Sort(names)
		x.nameList = shortList(names, func(name string) string { return name })
	}
	return x.nameList
}
