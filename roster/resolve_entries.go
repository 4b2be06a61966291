package roster

import (
	"cmp"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/sheet"
)

// wishes is what a roster asks.
type desiredState struct {
	projects  []bimplus.Project // in the roster's order
	byProject map[uuid.UUID]*desiredProject
	byEntry   []*desiredProject       // nil where the project is unknown
	newcomers map[string]bimplus.User // by folded address, as first spelt
}

// desiredProject is what it asks of one project.
type desiredProject struct {
	*projectState
	rows   []int
	listed []bimplus.User // in the roster's order
	wanted map[memberKey][]bimplus.RoleRef
}

// sortEntries finds the project of each entry.
func (d *teamState) sortEntries(entries []Entry) *desiredState {
	w := &desiredState{byProject: map[uuid.UUID]*desiredProject{}, byEntry: make([]*desiredProject, len(entries)), newcomers: map[string]bimplus.User{}}
	byCell := map[string]*desiredProject{}
	for n, e := range entries {
		pw := byCell[e.Project]
		if pw == nil {
			p, _, ok := d.projects.find(e.Project)
			if !ok {
				continue
			}
			if pw = w.byProject[p.ID]; pw == nil {
				pw = &desiredProject{wanted: map[memberKey][]bimplus.RoleRef{}}
				w.byProject[p.ID], w.projects = pw, append(w.projects, p)
			}
			byCell[e.Project] = pw
		}
		w.byEntry[n], pw.rows = pw, append(pw.rows, n)
	}
	return w
}

// resolve finds the person and the roles of each entry.
func (w *desiredState) resolve(d *teamState, entries []Entry, invite bool) error {
	var errs lineErrors
	for n, e := range entries {
		report := func(f fault) {
			if f != nil {
				errs.Add(cmp.Or(e.Line, n+1), "%s", f)
			}
		}
		pw := w.byEntry[n]
		if pw == nil {
			_, fault := d.projects.resolve(e.Project, d.projectHint)
			report(fault)
			_, fault = w.findPerson(d.people, e.User, invite)
			report(fault)
			continue
		}
		user, userFault := w.findPerson(pw.people, e.User, invite)
		report(userFault)
		roles, roleFault := pw.rolesFor(user.ID, e.Role)
		report(roleFault)
		if userFault != nil || roleFault != nil {
			continue
		}
		at := keyOf(pw.Project.Project, user)
		if pw.wanted[at] == nil {
			pw.listed = append(pw.listed, user)
		}
		pw.wanted[at] = withRoles(pw.wanted[at], roles)
	}
	return errs.err()
}

// findPerson gives a newcomer as a user with no id.
func (w *desiredState) findPerson(people *nameIndex[bimplus.User], cell string, invite bool) (bimplus.User, fault) {
	user, fault := findPerson(people, cell)
	if fault == nil || !invite {
		return user, fault
	}
	address := newAddress(people, cell)
	if address == "" {
		return user, fault
	}
	key := sheet.Fold(address)
	w.newcomers[key] = cmp.Or(w.newcomers[key], bimplus.User{Email: address})
	return w.newcomers[key], nil
}
