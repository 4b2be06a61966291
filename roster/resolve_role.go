package roster

import (
	"slices"
	"strings"
	"sync"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/sheet"
)

const (
	listSeparators = ",;|\r\n"
	maxListBytes   = 1024
)

// A roleCell is what a cell in the role column means in one project.
type roleCell struct {
	roles     []bimplus.RoleRef
	contested bool // a name fits several roles, though one of them exactly
	fault     fault
}

// findRoles reads a cell as one role or, if no role has that name, as a list.
func (s *projectState) findRoles(cell string) roleCell {
	found, known := s.roleCells[cell]
	if !known {
		found = s.splitRoles(cell)
		if len(s.roleCells) < 1000 || len(cell) > 100 { // the few that a real roster repeats, and the slow ones
			s.roleCells[cell] = found
		}
	}
	return found
}

func (s *projectState) splitRoles(cell string) (found roleCell) {
	names := []string{cell}
	if len(cell) <= maxListBytes && strings.ContainsAny(cell, listSeparators) && !s.roles.knows(cell) && !s.dir.roles.knows(cell) {
		if name, cut := s.cutsName(cell); cut {
			return roleCell{fault: faultf("the list of roles %s includes the name %s, which has a separator in it: give each role a row of its own", cell, name)}
		}
		if parts := splitList(cell); len(parts) > 0 {
			names = parts
		}
	}
	for _, name := range names {
		role, fault := s.roles.resolve(name, s.roleHint)
		if fault != nil {
			return roleCell{fault: fault}
		}
		found.roles = withRoles(found.roles, []bimplus.RoleRef{role})
		found.contested = found.contested || len(s.roles.matches(name)) > 1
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

// cutsName finds a role whose name would be cut in two if the cell were split.
// Its halves could be the names of other roles.
func (s *projectState) cutsName(cell string) (name string, cut bool) {
	folded := sync.OnceValue(func() string { return sheet.Fold(cell) })
	for x := s.roles; x != nil; x = x.outer {
		for _, key := range x.withSeparator {
			if strings.Contains(folded(), key) {
				return x.byName[key][0].Name, true
			}
		}
	}
	return "", false
}

// rolesFor is findRoles for roles that a person is to hold.
func (s *projectState) rolesFor(userID uuid.UUID, cell string) ([]bimplus.RoleRef, fault) {
	found := s.findRoles(cell)
	// Without the project's own list, nothing else stops a copy of an owner's row.
	for _, r := range found.roles {
		if !s.hasOwnRoles && hasRole(teamWideRoles, r.ID) && !s.dir.isTeamAdmin(userID) && !hasRole(s.rolesOf(userID), r.ID) {
			return nil, faultf("the role %s belongs to the team's owners and admins, and cannot be given in a project", r.Name)
		}
	}
	return found.roles, found.fault
}

// holdsAlready reports whether the cells name roles that the person holds, in
// words that can mean nothing else in the team. The project's own roles would
// then give the same answer.
func (s *projectState) holdsAlready(userCell, roleCell string) bool {
	user, fault := findPerson(s.people, userCell)
	m := s.current[user.ID]
	if fault != nil || m == nil {
		return false
	}
	cell, held := s.findRoles(roleCell), m.RoleIDs()
	return cell.fault == nil && !cell.contested &&
		!slices.ContainsFunc(cell.roles, func(r bimplus.RoleRef) bool { return !slices.Contains(held, r.ID) })
}
