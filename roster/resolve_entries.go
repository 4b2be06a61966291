package roster

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/sheet"
)

// A desiredState is a roster after its names have been turned into ids.
type desiredState struct {
	projects  []*projectState                 // in the roster's order
	users     map[uuid.UUID][]bimplus.User    // by project, in the roster's order
	roles     map[memberKey][]bimplus.RoleRef // from all of a person's rows
	newcomers map[string]bimplus.User         // the people from outside the team, by folded address
}

// A row is an entry whose project and person have been looked up.
type row struct {
	project   *projectState // nil if the project cell did not resolve
	userID    uuid.UUID
	userFound bool
}

// resolveEntries turns a roster's text into ids, column by column: first the
// projects, then the people, and then the roles. The result also covers the
// extra projects, which are given by name or id.
func (t *teamState) resolveEntries(ctx context.Context, file *Sheet, extraProjects []string, nonMembers nonMemberPolicy) (*desiredState, error) {
	entries := file.Entries
	list, entriesOf := t.findProjects(entries)
	for _, name := range extraProjects {
		p, err := t.projects.resolve(name)
		if err != nil {
			return nil, invalidName(fmt.Errorf("Options.Projects: %w", err))
		}
		if _, covered := entriesOf[p.ID]; !covered {
			list, entriesOf[p.ID] = append(list, p), nil
		}
	}

	// The people are looked up as soon as their project is read, because the roles
	// that they hold decide whether the project's own roles must be read too.
	rows := make([]row, len(entries))
	projects, err := t.readProjects(ctx, list, func(p *projectState) (needsTemplateRoles bool) {
		for _, i := range entriesOf[p.ID] {
			user, err := resolvePerson(p.people, entries[i].User)
			rows[i] = row{p, user.ID, err == nil}
			needsTemplateRoles = needsTemplateRoles || err != nil || !p.holdsAlready(user.ID, entries[i].Role)
		}
		return needsTemplateRoles
	})
	if err != nil {
		return nil, err
	}

	want := &desiredState{projects, map[uuid.UUID][]bimplus.User{}, map[memberKey][]bimplus.RoleRef{}, map[string]bimplus.User{}}
	for i, e := range entries {
		if !want.addEntry(e, rows[i], nonMembers) {
			return nil, t.explainEntries(ctx, file, rows, nonMembers)
		}
	}
	return want, nil
}

// addEntry returns false if one of the entry's cells does not resolve.
func (d *desiredState) addEntry(e Entry, r row, nonMembers nonMemberPolicy) bool {
	if r.project == nil {
		return false
	}
	user, _ := r.project.people.get(r.userID)
	if !r.userFound {
		address := nonMembers.accept(r.project.people, e.User)
		if address == "" {
			return false
		}
		user = d.newcomer(address)
	}
	roles, err := r.project.resolveRoles(user.ID, e.Role)
	if err == nil {
		d.add(r.project.Project, user, roles)
	}
	return err == nil
}

// resolveOnePerson is resolveEntries for one person in one project. It stops at the first bad name.
func (t *teamState) resolveOnePerson(ctx context.Context, projectName, userName string, roleNames []string) (p *projectState, user bimplus.User, roles []bimplus.RoleRef, err error) {
	project, err := t.projects.resolve(projectName)
	if err != nil {
		return nil, user, nil, invalidName(err)
	}
	projects, err := t.readProjects(ctx, []bimplus.Project{project}, nil)
	if err != nil {
		return nil, user, nil, err
	}
	p = projects[0]
	if user, err = resolvePerson(p.people, userName); err != nil {
		return nil, user, nil, invalidName(err)
	}
	mayBeNew := func(name string) bool { return !p.holdsAlready(user.ID, name) }
	if len(roleNames) > 0 && (p.cannotUseTeamRoles() || slices.ContainsFunc(roleNames, mayBeNew)) {
		if err := p.readTemplateRoles(ctx); err != nil {
			return nil, user, nil, fmt.Errorf("roster: reading project %q: %w", p.Name, err)
		}
	}
	for _, name := range roleNames {
		named, err := p.resolveRoles(user.ID, name)
		if err != nil {
			return nil, user, nil, invalidName(err)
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

// newcomer returns a user with no id, whose address is spelt as in their first row.
func (d *desiredState) newcomer(address string) bimplus.User {
	key := sheet.Fold(address)
	d.newcomers[key] = cmp.Or(d.newcomers[key], bimplus.User{Email: address})
	return d.newcomers[key]
}

func (d *desiredState) add(project bimplus.Project, user bimplus.User, roles []bimplus.RoleRef) {
	key := keyOf(project, user)
	if d.roles[key] == nil {
		d.users[project.ID] = append(d.users[project.ID], user)
	}
	d.roles[key] = withRoles(d.roles[key], roles)
}
