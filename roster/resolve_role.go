package roster

import (
	"fmt"
	"strings"
	"sync"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/builtin"
	"github.com/bimplus-go/bimplus/internal/sheet"
)

const (
	listSeparators = ",;|\r\n"
	maxListBytes   = 1024
)

// resolveRoles returns the roles that a cell gives a person in this project.
func (p *projectState) resolveRoles(userID uuid.UUID, cell string) ([]bimplus.RoleRef, error) {
	found := p.lookUpRoles(cell)
	// Someone may copy an owner's row for another person. A project's own list
	// decides which roles can be given there, but the team's list would allow it.
	for _, r := range found.roles {
		if !p.hasTemplateRoles && builtin.IsTeamWide(r.ID) && !p.team.isTeamAdmin(userID) && !hasRole(p.rolesOf(userID), r.ID) {
			return nil, lazyError(func() string {
				return fmt.Sprintf("the role %s belongs to the team's owners and admins, and cannot be given in a project", quoteCell(r.Name))
			})
		}
	}
	return found.roles, found.err
}

// holdsAlready reports whether a cell names only roles that the person holds, by
// names that can mean nothing else in the team. The project's own roles would then
// give the same answer, and need not be read.
func (p *projectState) holdsAlready(userID uuid.UUID, cell string) bool {
	m := p.byUser[userID]
	if m == nil {
		return false
	}
	found := p.lookUpRoles(cell)
	return found.err == nil && !found.byExactSpelling && isSubset(roleIDs(found.roles), m.RoleIDs())
}

// A roleCell is what a cell in the role column means in one project.
type roleCell struct {
	roles           []bimplus.RoleRef
	byExactSpelling bool // a name matched several roles, and its exact spelling decided
	err             error
}

// lookUpRoles is parseRoles with a cache. The cache takes the first 1,000 cells,
// which covers any real roster, and long cells, which are slow to parse.
func (p *projectState) lookUpRoles(cell string) roleCell {
	found, cached := p.roleCells[cell]
	if !cached {
		if found = p.parseRoles(cell); len(p.roleCells) < 1000 || len(cell) > 100 {
			p.roleCells[cell] = found
		}
	}
	return found
}

// parseRoles reads a cell as one role or, if no role has that name, as a list.
func (p *projectState) parseRoles(cell string) (found roleCell) {
	names := []string{cell}
	if len(cell) <= maxListBytes && strings.ContainsAny(cell, listSeparators) && !p.roles.hasMatch(cell) && !p.team.roles.hasMatch(cell) {
		if name, ok := p.nameWithSeparator(cell); ok {
			return roleCell{err: lazyError(func() string {
				return fmt.Sprintf("the list of roles %s includes the name %s, which has a separator in it: give each role a row of its own", quoteCell(cell), quoteCell(name))
			})}
		}
		if parts := splitList(cell); len(parts) > 0 {
			names = parts
		}
	}
	for _, name := range names {
		role, err := p.roles.resolve(name)
		if err != nil {
			return roleCell{err: err}
		}
		found.roles = withRoles(found.roles, []bimplus.RoleRef{role})
		found.byExactSpelling = found.byExactSpelling || len(p.roles.matches(name)) > 1
	}
	return found
}

func splitList(cell string) (parts []string) {
	for part := range strings.FieldsFuncSeq(cell, func(r rune) bool { return strings.ContainsRune(listSeparators, r) }) {
		if part = sheet.Trim(part); part != "" {
			parts = append(parts, part)
		}
	}
	return parts
}

// nameWithSeparator finds a role whose name would be cut in two if the cell were
// split. That is dangerous, because the halves could be the names of other roles.
func (p *projectState) nameWithSeparator(cell string) (name string, ok bool) {
	folded := sync.OnceValue(func() string { return sheet.Fold(cell) })
	for x := p.roles; x != nil; x = x.parent {
		for _, key := range x.listLike {
			if strings.Contains(folded(), key) {
				return x.byName[key][0].Name, true
			}
		}
	}
	return "", false
}
