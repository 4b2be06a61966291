package roster

import (
	"cmp"
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/sheet"
)

// NewPlan works out the changes that make the projects which entries name match
// them. A person's entries in a project are their whole set of roles there,
// unless [Options.KeepRoles] is set.
//
// It reports unknown and ambiguous names together, the first 1,000 each as a
// [*LineError], and then returns no plan.
//
// It only reads: four requests, one for each of those projects, and one more
// for each where a role is to be given.
func NewPlan(ctx context.Context, c *bimplus.Client, entries []Entry, opts *Options) (*Plan, error) {
	if opts = opts.orDefault(); opts.Invite && opts.Prune {
		return nil, invalid("inviting cannot be combined with pruning: a misspelt address would invite a stranger and remove the real person. Do one, then the other")
	}
	d, err := readDirectory(ctx, c, opts)
	if err != nil {
		return nil, err
	}
	w := d.sortEntries(entries)
	sites, err := d.readSites(ctx, w.projects, func(s *site) bool {
		return slices.ContainsFunc(w.byProject[s.ID].rows, func(n int) bool { return !s.holdsAlready(entries[n].User, entries[n].Role) })
	})
	if err != nil {
		return nil, err
	}
	for _, s := range sites {
		w.byProject[s.ID].site = s
	}
	if err := w.resolve(d, entries, opts.Invite); err != nil {
		return nil, err
	}
	var invited invitations
	if len(w.newcomers) > 0 {
		if invited, err = d.readInvitations(ctx); err != nil {
			return nil, err
		}
	}
	plan := emptyPlan(c)
	for _, s := range sites {
		plan.addProject(w.byProject[s.ID], invited, opts)
	}
	return d.withWarnings(ctx, plan, sites)
}

// wishes is what a roster asks.
type wishes struct {
	projects  []bimplus.Project // in the roster's order
	byProject map[uuid.UUID]*projectWishes
	byEntry   []*projectWishes        // nil where the project is unknown
	newcomers map[string]bimplus.User // by folded address, as first spelt
}

// projectWishes is what it asks of one project.
type projectWishes struct {
	*site
	rows   []int
	listed []bimplus.User // in the roster's order
	wanted map[seat][]bimplus.RoleRef
}

// sortEntries finds the project of each entry.
func (d *directory) sortEntries(entries []Entry) *wishes {
	w := &wishes{byProject: map[uuid.UUID]*projectWishes{}, byEntry: make([]*projectWishes, len(entries)), newcomers: map[string]bimplus.User{}}
	byCell := map[string]*projectWishes{}
	for n, e := range entries {
		pw := byCell[e.Project]
		if pw == nil {
			p, _, ok := d.projects.find(e.Project)
			if !ok {
				continue
			}
			if pw = w.byProject[p.ID]; pw == nil {
				pw = &projectWishes{wanted: map[seat][]bimplus.RoleRef{}}
				w.byProject[p.ID], w.projects = pw, append(w.projects, p)
			}
			byCell[e.Project] = pw
		}
		w.byEntry[n], pw.rows = pw, append(pw.rows, n)
	}
	return w
}

// resolve finds the person and the roles of each entry.
func (w *wishes) resolve(d *directory, entries []Entry, invite bool) error {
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
		at := seatOf(pw.Project.Project, user)
		if pw.wanted[at] == nil {
			pw.listed = append(pw.listed, user)
		}
		pw.wanted[at] = withRoles(pw.wanted[at], roles)
	}
	return errs.err()
}

// findPerson gives a newcomer as a user with no id.
func (w *wishes) findPerson(people *index[bimplus.User], cell string, invite bool) (bimplus.User, fault) {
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

func (p *Plan) addProject(w *projectWishes, invited invitations, opts *Options) {
	project := w.Project.Project
	for _, user := range w.listed {
		roles := w.wanted[seatOf(project, user)]
		if user.ID == uuid.Nil {
			p.addInvitation(Change{Kind: Invite, Project: project, User: user, To: roles}, invited)
			continue
		}
		if opts.KeepRoles {
			roles = withRoles(w.rolesOf(user.ID), roles)
		}
		if change, needed := w.changeTo(user, roles); needed {
			p.add(w.dir.guards, change)
		}
	}
	var unlisted []bimplus.User
	for _, m := range w.Members {
		if w.wanted[seatOf(project, m.User)] != nil {
			continue
		}
		user, _ := w.people.get(m.User.ID)
		switch removal, _ := w.changeTo(user, nil); {
		case opts.Prune && len(removal.From) == 0:
			p.skip(removal, "they hold no role, so no roster can list them")
		case opts.Prune:
			p.add(w.dir.guards, removal)
		case len(removal.From) > 0 && !w.dir.runsTeam(user.ID):
			unlisted = append(unlisted, user)
		}
	}
	p.warnOfUnlisted(project, unlisted)
}
