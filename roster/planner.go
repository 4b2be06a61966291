package roster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/internal/team"
)

// NewPlan works out the changes that bring the projects which entries name
// into line with them. It only reads: three requests, and two for each of those
// projects. It reports every unknown or ambiguous name at once, each as a
// [*LineError], and then returns no plan.
func NewPlan(ctx context.Context, c *bimplus.Client, entries []Entry, opts *Options) (*Plan, error) {
	d, err := readDirectory(ctx, c, opts)
	if err != nil {
		return nil, err
	}
	var named []bimplus.Project
	at := map[uuid.UUID]int{}
	for _, e := range entries {
		p, _, ok := d.projects.find(e.Project)
		if _, seen := at[p.ID]; ok && !seen {
			at[p.ID] = len(named)
			named = append(named, p)
		}
	}
	sites, err := d.readSites(ctx, named)
	if err != nil {
		return nil, err
	}
	wishes, err := d.resolve(entries, sites, at)
	if err != nil {
		return nil, err
	}
	plan := &Plan{Team: c.Team(), Changes: []Change{}}
	for i, s := range sites {
		plan.addProject(d.guards, s, wishes[i], opts != nil && opts.Prune)
	}
	return plan, nil
}

// wishes is what a roster asks of one project.
type wishes struct {
	people []uuid.UUID // in the roster's order
	roles  map[uuid.UUID][]bimplus.RoleRef
}

func (d *directory) resolve(entries []Entry, sites []site, at map[uuid.UUID]int) ([]wishes, error) {
	all := make([]wishes, len(sites))
	for i := range all {
		all[i].roles = map[uuid.UUID][]bimplus.RoleRef{}
	}
	projectHint := sync.OnceValue(func() string { return fmt.Sprintf("that the caller can list (there are %s)", d.projects.has()) })
	var errs []error
	for n, e := range entries {
		report := func(reason string) {
			if reason != "" {
				errs = append(errs, &LineError{cmp.Or(e.Line, n+1), reason})
			}
		}
		project, reason := d.projects.resolve("project", e.Project, projectHint)
		if reason != "" {
			report(reason)
			_, reason = d.people.resolve("person", e.User, inTheTeam)
			report(reason)
			continue
		}
		s, w := sites[at[project.ID]], &all[at[project.ID]]
		user, reason := s.people.resolve("person", e.User, inTheTeam)
		report(reason)
		role, reason := s.roles.resolve("role", e.Role, s.roleHint)
		report(reason)

		held := w.roles[user.ID]
		if held == nil {
			w.people = append(w.people, user.ID)
		}
		if !slices.Contains(held, role) {
			w.roles[user.ID] = append(held, role)
		}
	}
	return all, errors.Join(errs...)
}

func (p *Plan) addProject(g guards, s site, w wishes, prune bool) {
	project, current := s.Project.Project, byUser(s.Members)
	for _, id := range w.people {
		user, _ := s.people.get(id)
		change := Change{Kind: Add, Project: project, User: user, To: w.roles[id]}
		if m := current[id]; m != nil {
			if holdsExactly(m, change.To) {
				continue
			}
			change.Kind, change.From = Update, team.Roles(*m)
		}
		p.add(g, change)
	}
	for _, m := range s.Members {
		if !prune || w.roles[m.User.ID] != nil {
			continue
		}
		user, _ := s.people.get(m.User.ID)
		if from := team.Roles(m); len(from) > 0 {
			p.add(g, Change{Kind: Remove, Project: project, User: user, From: from})
		} else {
			p.Skipped = append(p.Skipped, Skip{project, user, "they hold no role, so no roster can list them"})
		}
	}
}

func (p *Plan) add(g guards, c Change) {
	if reason := g.forbids(c.Kind, c.User.ID); reason != "" {
		p.Skipped = append(p.Skipped, Skip{c.Project, c.User, reason})
	} else {
		p.Changes = append(p.Changes, c)
	}
}

// Offboard plans to take a person, given by address or id, out of every project
// that the caller can list; the plan says so if that may not be all. They stay
// in the team. For a team owner, a team admin or the caller it returns a
// [bimplus.ErrInvalidInput].
func Offboard(ctx context.Context, c *bimplus.Client, user string, opts *Options) (*Plan, error) {
	if sheet.Trim(user) == "" {
		return nil, invalid("the person to offboard is empty")
	}
	d, err := readDirectory(ctx, c, opts)
	if err != nil {
		return nil, err
	}
	projects, err := d.reader.Projects(ctx, d.listed, false)
	if err != nil {
		return nil, fmt.Errorf("roster: %w", err)
	}
	for _, p := range projects {
		for _, m := range p.Members {
			d.people.add(m.User)
		}
	}
	leaver, reason := d.people.resolve("person", user, inTheTeam)
	if reason != "" {
		return nil, invalid("%s", reason)
	}
	if reason := d.forbids(Remove, leaver.ID); reason != "" {
		return nil, invalid("cannot offboard %q: %s", user, reason)
	}
	plan := &Plan{Team: c.Team(), Changes: []Change{}}
	for _, p := range projects {
		if i := slices.IndexFunc(p.Members, func(m bimplus.ProjectMember) bool { return m.User.ID == leaver.ID }); i >= 0 {
			plan.Changes = append(plan.Changes, Change{Kind: Remove, Project: p.Project, User: leaver, From: team.Roles(p.Members[i])})
		}
	}
	if d.admins[d.caller] == "" {
		plan.Skipped = []Skip{{User: leaver, Reason: "the caller is no team owner or admin, and may not see every project"}}
	}
	return plan, nil
}

func byUser(members []bimplus.ProjectMember) map[uuid.UUID]*bimplus.ProjectMember {
	index := make(map[uuid.UUID]*bimplus.ProjectMember, len(members))
	for i, m := range members {
		index[m.User.ID] = &members[i]
	}
	return index
}

func roleIDs(roles []bimplus.RoleRef) []uuid.UUID {
	ids := make([]uuid.UUID, len(roles))
	for i, r := range roles {
		ids[i] = r.ID
	}
	return ids
}

// holdsExactly compares as sets. A nil member holds nothing, not even no roles.
func holdsExactly(m *bimplus.ProjectMember, roles []bimplus.RoleRef) bool {
	if m == nil {
		return false
	}
	held, wanted := m.RoleIDs(), roleIDs(roles)
	within := func(a, b []uuid.UUID) bool {
		return !slices.ContainsFunc(a, func(id uuid.UUID) bool { return !slices.Contains(b, id) })
	}
	return within(held, wanted) && within(wanted, held)
}
