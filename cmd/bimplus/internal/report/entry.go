package report

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"

	"github.com/google/uuid"
	"golang.org/x/text/collate"
	"golang.org/x/text/language"

	"github.com/bimplus-go/bimplus/internal/label"
)

// An entry holds the fields that people, projects and roles have in common.
type entry struct {
	id          uuid.UUID
	position    int    // in the sorted list
	Label       string // unique among the entries of its kind
	Anchor      string // the HTML id
	Memberships []*membership
}

func newEntry(name string, id uuid.UUID) entry { return entry{id: id, Label: label.Of(name, id)} }

func (e *entry) base() *entry { return e }

// Assignments returns the memberships that a project lists. It leaves out those
// that come only from being a team owner or admin.
func (e *entry) Assignments() []*membership {
	return slices.DeleteFunc(slices.Clone(e.Memberships), func(m *membership) bool { return len(m.Roles) == 0 })
}

var digits = regexp.MustCompile(`\d+`)

// sortEntries sorts entries as a dictionary would, gives each an anchor, and adds
// the id to labels that would be the same.
func sortEntries[T interface{ base() *entry }](kind string, byID map[uuid.UUID]T) []T {
	list, uses, keys := make([]T, 0, len(byID)), map[string]int{}, map[uuid.UUID]string{}
	for id, item := range byID {
		list = append(list, item)
		uses[item.base().Label]++
		// Padding numbers with zeros sorts 9 before 10. The option collate.Numeric would misplace "Haus 0 West".
		keys[id] = digits.ReplaceAllStringFunc(item.base().Label, func(n string) string { return fmt.Sprintf("%020s", n) })
	}
	order := collate.New(language.Und)
	slices.SortFunc(list, func(a, b T) int {
		x, y := a.base().id, b.base().id
		return cmp.Or(order.CompareString(keys[x], keys[y]), slices.Compare(x[:], y[:]))
	})
	for i, item := range list {
		e := item.base()
		e.position, e.Anchor = i, fmt.Sprint(kind, "-", i+1)
		if uses[e.Label] > 1 {
			e.Label += " [" + e.id.String()[:8] + "]"
		}
	}
	return list
}
