package roster

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/label"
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
	d, err := readTeam(ctx, c, opts)
	if err != nil {
		return nil, err
	}
	w := d.sortEntries(entries)
	sites, err := d.readProjects(ctx, w.projects, func(s *projectState) bool {
		return slices.ContainsFunc(w.byProject[s.ID].rows, func(n int) bool { return !s.holdsAlready(entries[n].User, entries[n].Role) })
	})
	if err != nil {
		return nil, err
	}
	for _, s := range sites {
		w.byProject[s.ID].projectState = s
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

func (p *Plan) addProject(w *desiredProject, invited invitations, opts *Options) {
	project := w.Project.Project
	for _, user := range w.listed {
		roles := w.wanted[keyOf(project, user)]
		if user.ID == uuid.Nil {
			p.addInvitation(Change{Kind: Invite, Project: project, User: user, To: roles}, invited)
			continue
		}
		if opts.KeepRoles {
			roles = withRoles(w.rolesOf(user.ID), roles)
		}
		if change, needed := w.changeTo(user, roles); needed {
			p.add(w.dir.protection, change)
		}
	}
	var unlisted []bimplus.User
	for _, m := range w.Members {
		if w.wanted[keyOf(project, m.User)] != nil {
			continue
		}
		user, _ := w.people.get(m.User.ID)
		switch removal, _ := w.changeTo(user, nil); {
		case opts.Prune && len(removal.From) == 0:
			p.skip(removal, "they hold no role, so no roster can list them")
		case opts.Prune:
			p.add(w.dir.protection, removal)
		case len(removal.From) > 0 && !w.dir.isTeamAdmin(user.ID):
			unlisted = append(unlisted, user)
		}
	}
	p.warnOfUnlisted(project, unlisted)
}

func (p *Plan) addInvitation(c Change, open invitations) {
	if len(open.to(c.User)) > 0 {
		p.skip(c, "they have an open invitation already; plan again once they have accepted it")
		return
	}
	if further := c.To[1:]; len(further) > 0 {
		p.skip(c, "an invitation carries one role for a project; plan again once they have accepted it, to add "+label.Roles(further))
	}
	c.To = c.To[:1:1]
	p.Changes = append(p.Changes, c)
}

// changeTo returns the change that leaves a person with these roles, or with
// none takes them off the project. It reports false if nothing is to be done.
func (s *projectState) changeTo(user bimplus.User, roles []bimplus.RoleRef) (Change, bool) {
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
