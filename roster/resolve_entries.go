package roster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/sheet"
)

// A desiredState is a roster after its names have been turned into ids.
type desiredState struct {
	projects  []*projectState                 // in the roster's order
	users     map[uuid.UUID][]bimplus.User    // by project, in the roster's order
	roles     map[memberKey][]bimplus.RoleRef // from all of a person's rows
	newcomers map[string]bimplus.User         // the people to invite, by folded address
}

// A row is an entry whose project and person have been looked up.
type row struct {
	project   *projectState // nil if the project cell did not resolve
	userID    uuid.UUID
	userFound bool
}

// resolveEntries turns a roster's text into ids, column by column: first the
// projects, then the people, and then the roles. With invite, an address that the
// team lacks becomes a newcomer instead of an error.
func (t *teamState) resolveEntries(ctx context.Context, entries []Entry, invite bool) (*desiredState, error) {
	list, entriesOf := t.findProjects(entries)

	// The people are looked up as soon as their project is read, because the roles
	// that they hold decide whether the project's own roles must be read too.
	rows := make([]row, len(entries))
	projects, err := t.readProjects(ctx, list, func(p *projectState) (needsOwnRoles bool) {
		for _, i := range entriesOf[p.ID] {
			user, err := resolvePerson(p.people, entries[i].User)
			rows[i] = row{p, user.ID, err == nil}
			needsOwnRoles = needsOwnRoles || err != nil || !p.holdsAlready(user.ID, entries[i].Role)
		}
		return needsOwnRoles
	})
	if err != nil {
		return nil, err
	}

	want := &desiredState{projects, map[uuid.UUID][]bimplus.User{}, map[memberKey][]bimplus.RoleRef{}, map[string]bimplus.User{}}
	var bad entryErrors
	for i, e := range entries {
		line, p := cmp.Or(e.Line, i+1), rows[i].project
		if p == nil { // The person is still checked, so that one run reports every mistake.
			_, err := t.projects.resolve(e.Project)
			bad.Add(line, "%v", err)
			if _, err := resolvePerson(t.people, e.User); err != nil && (!invite || unknownAddress(t.people, e.User) == "") {
				bad.addPerson(line, t.people, e.User)
			}
			continue
		}
		var user bimplus.User
		found := rows[i].userFound
		if found {
			user, _ = p.people.get(rows[i].userID)
		} else if invite {
			user, found = want.newcomer(unknownAddress(p.people, e.User))
		}
		if !found {
			bad.addPerson(line, p.people, e.User)
		}
		if roles, err := p.resolveRoles(user.ID, e.Role); err != nil {
			bad.Add(line, "%v", err)
		} else if found {
			want.add(p.Project, user, roles)
		}
	}
	return want, bad.join()
}

// resolveOnePerson is resolveEntries for one person in one project. It stops at the first bad name.
func (t *teamState) resolveOnePerson(ctx context.Context, projectName, userName string, roleNames []string) (p *projectState, user bimplus.User, roles []bimplus.RoleRef, err error) {
	project, err := t.projects.resolve(projectName)
	if err != nil {
		return nil, user, nil, invalid("%v", err)
	}
	projects, err := t.readProjects(ctx, []bimplus.Project{project}, nil)
	if err != nil {
		return nil, user, nil, err
	}
	p = projects[0]
	if user, err = resolvePerson(p.people, userName); err != nil {
		return nil, user, nil, invalid("%v", err)
	}
	mayBeNew := func(name string) bool { return !p.holdsAlready(user.ID, name) }
	if len(roleNames) > 0 && (p.cannotUseTeamRoles() || slices.ContainsFunc(roleNames, mayBeNew)) {
		if err := p.readOwnRoles(ctx); err != nil {
			return nil, user, nil, fmt.Errorf("roster: reading project %q: %w", p.Name, err)
		}
	}
	for _, name := range roleNames {
		named, err := p.resolveRoles(user.ID, name)
		if err != nil {
			return nil, user, nil, invalid("%v", err)
		}
		roles = withRoles(roles, named)
	}
	return p, user, roles, nil
}

// findProjects returns the projects that the entries name, in the roster's order,
// and the indexes of each project's entries. It leaves out cells that do not resolve.
func (t *teamState) findProjects(entries []Entry) (list []bimplus.Project, entriesOf map[uuid.UUID][]int) {
	entriesOf = map[uuid.UUID][]int{}
	byCell := map[string]uuid.UUID{}
	for i, e := range entries {
		id, seen := byCell[e.Project]
		if !seen {
			p, err := t.projects.resolve(e.Project)
			if err != nil {
				continue
			}
			if entriesOf[p.ID] == nil {
				list = append(list, p)
			}
			id, byCell[e.Project] = p.ID, p.ID
		}
		entriesOf[id] = append(entriesOf[id], i)
	}
	return list, entriesOf
}

// newcomer returns a user with no id, whose address is spelt as in their first
// row. It returns false if the address is empty.
func (d *desiredState) newcomer(address string) (bimplus.User, bool) {
	if address == "" {
		return bimplus.User{}, false
	}
	key := sheet.Fold(address)
	d.newcomers[key] = cmp.Or(d.newcomers[key], bimplus.User{Email: address})
	return d.newcomers[key], true
}

func (d *desiredState) add(project bimplus.Project, user bimplus.User, roles []bimplus.RoleRef) {
	key := keyOf(project, user)
	if d.roles[key] == nil {
		d.users[project.ID] = append(d.users[project.ID], user)
	}
	d.roles[key] = withRoles(d.roles[key], roles)
}

// entryErrors collects the cells that did not resolve.
type entryErrors struct {
	lineErrors
	unknownPerson bool
}

// addPerson records a person cell that did not resolve. Keeping an error in each
// row would take too much memory, so it is made again for the few that are shown.
func (e *entryErrors) addPerson(line int, people *nameIndex[bimplus.User], cell string) {
	e.Add(line, "%v", lazyError(func() string {
		_, err := resolvePerson(people, cell)
		_, notFound := errors.AsType[notFoundError](err)
		e.unknownPerson = e.unknownPerson || notFound
		return err.Error()
	}))
}

func (e *entryErrors) join() error {
	err := e.err()
	if joined, ok := errors.AsType[joinedError](err); ok && e.unknownPerson {
		return unknownPersonError{joined}
	}
	return err
}

// A joinedError is what [errors.Join] returns.
type joinedError interface {
	error
	Unwrap() []error
}

// An unknownPersonError lets the command see that inviting someone might help.
type unknownPersonError struct{ joinedError }

func (unknownPersonError) Is(target error) bool { return target == errs.ErrUnknownPerson }
