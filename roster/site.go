package roster

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/team"
)

// A site is a project, with the names that resolve there: those of the lists,
// and those of whoever and whatever is on the project already.
type site struct {
	team.Project
	dir     *directory
	current map[uuid.UUID]*bimplus.ProjectMember
	people  *index[bimplus.User]

	held      []bimplus.RoleRef       // by anyone, as the list of members names them
	roles     *index[bimplus.RoleRef] // the team's, until the project's own are read
	roleCells map[string]roleCell     // what each cell so far has meant in roles
	roleHint  func() string

	rolesRead, hasOwnRoles bool
	ownRoles               []bimplus.Role
}

func (d *directory) newSite(p team.Project) *site {
	s := &site{Project: p, dir: d, current: byUser(p.Members), people: d.people.extend()}
	seen := map[bimplus.RoleRef]bool{}
	for _, m := range p.Members {
		s.people.add(m.User)
		for _, r := range team.Roles(m) {
			if !seen[r] {
				seen[r], s.held = true, append(s.held, r)
			}
		}
	}
	s.useRoles(d.roles.extend())
	return s
}

func (s *site) useRoles(roles *index[bimplus.RoleRef]) {
	for _, r := range s.held {
		roles.add(r)
	}
	s.roles, s.roleCells = roles, map[string]roleCell{}
	s.roleHint = sync.OnceValue(func() string { return fmt.Sprintf("in project %q (it has %s)", s.Name, roles.has()) })
}

// readRoles puts the project's own roles in place of the team's, if it has any.
func (s *site) readRoles(ctx context.Context) (err error) {
	if s.rolesRead {
		return nil
	}
	s.rolesRead = true
	if s.ownRoles, s.hasOwnRoles, err = s.dir.teamRoles.ofProject(ctx, s.dir.reader.Client, s.ID); s.hasOwnRoles {
		s.useRoles(indexRoles(s.ownRoles))
	}
	return err
}

// namesDiffer reports whether the team's list and the list of members disagree
// on a role's name. Which one counts then depends on the project's own roles.
func (s *site) namesDiffer() bool {
	return slices.ContainsFunc(s.held, func(r bimplus.RoleRef) bool {
		listed, known := s.dir.roles.get(r.ID)
		return known && r.Name != "" && r.Name != listed.Name
	})
}

// holdsAlready reports whether the cells name roles that the person holds, in
// words that can mean nothing else in the team. The project's own roles would
// then give the same answer.
func (s *site) holdsAlready(userCell, roleCell string) bool {
	user, fault := findPerson(s.people, userCell)
	m := s.current[user.ID]
	if fault != nil || m == nil {
		return false
	}
	cell, held := s.findRoles(roleCell), m.RoleIDs()
	return cell.fault == nil && !cell.contested &&
		!slices.ContainsFunc(cell.roles, func(r bimplus.RoleRef) bool { return !slices.Contains(held, r.ID) })
}

// rolesOf returns nil for someone who is not on the project.
func (s *site) rolesOf(userID uuid.UUID) []bimplus.RoleRef {
	if m := s.current[userID]; m != nil {
		return team.Roles(*m)
	}
	return nil
}

// changeTo returns the change that leaves a person with these roles, or with
// none takes them off the project. It reports false if nothing is to be done.
func (s *site) changeTo(user bimplus.User, roles []bimplus.RoleRef) (Change, bool) {
	m := s.current[user.ID]
	c := Change{Kind: Update, Project: s.Project.Project, User: user, From: s.rolesOf(user.ID), To: roles}
	switch {
	case len(roles) == 0:
		c.Kind, c.To = Remove, nil
		return c, m != nil
	case m == nil:
		c.Kind = Add
	}
	return c, !holdsExactly(m, roles)
}
