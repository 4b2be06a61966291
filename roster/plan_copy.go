package roster

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/team"
)

// PlanCopyPerson plans to give the person to the roles that the person from has, in every
// project that the caller can list; the plan says so if that may not be all. Nobody loses
// a role. Groups, the role in the team, Account_Owner and Team_Admin are not copied.
//
// Both are given by address or id, and the second must be in the team. The error matches
// [bimplus.ErrInvalidInput] if they are the same person, and also [ErrProtected] if the
// second is a team owner or admin.
func PlanCopyPerson(ctx context.Context, c *bimplus.Client, from, to string, opts *Options) (*Plan, error) {
	t, err := readTeam(ctx, c, opts)
	if err != nil {
		return nil, err
	}
	target, err := resolvePerson(t.people, to)
	if err != nil {
		return nil, invalidName(err)
	}
	if reason := t.reasonToRefuse(Update, target.ID); reason != "" {
		return nil, refused("change the roles of "+label.User(target), reason)
	}
	projects, err := t.readProjects(ctx, t.projectList, nil)
	if err != nil {
		return nil, err
	}
	source, err := resolvePerson(t.peopleOn(projects), from)
	if err != nil {
		return nil, invalidName(err)
	}
	if source.ID == target.ID {
		return nil, invalid("cannot copy the roles of %s to the same person", label.User(source))
	}

	plan := emptyPlan(c)
	for _, p := range projects {
		plan.addGrant(p, target, withoutTeamWideRoles(p.rolesOf(source.ID)))
	}
	if !t.isTeamAdmin(t.callerID) {
		plan.skip(SkipNotVisible, Change{User: target}, reasonMayNotSeeAll)
	}
	return t.withWarnings(ctx, plan, projects)
}

// PlanCopyProject plans to give the people of the project from the same roles in the
// project to. Nobody loses a role. Groups are not copied, because they belong to one project.
//
// If the second project uses another template, a role there stands in for one that has the
// same name and the same rights. The plan's Skipped has the roles that it lacks, the team's
// owners and admins, and people who have left the team.
//
// Both are given by name or id. The error matches [bimplus.ErrInvalidInput] if they are the
// same project.
func PlanCopyProject(ctx context.Context, c *bimplus.Client, from, to string, opts *Options) (*Plan, error) {
	t, err := readTeam(ctx, c, opts)
	if err != nil {
		return nil, err
	}
	list := make([]bimplus.Project, 2)
	for i, name := range []string{from, to} {
		if list[i], err = t.projects.resolve(name); err != nil {
			return nil, invalidName(err)
		}
	}
	if list[0].ID == list[1].ID {
		return nil, invalid("cannot copy the people of project %s to the same project", label.Project(list[0]))
	}
	projects, err := t.readProjects(ctx, list, func(*projectState) bool { return true })
	if err != nil {
		return nil, err
	}

	plan, source, target := emptyPlan(c), projects[0], projects[1]
	counterparts := target.counterpartsOf(source)
	for _, m := range source.members {
		user, known := target.people.get(m.User.ID)
		var roles, lacking []bimplus.RoleRef
		for _, role := range withoutTeamWideRoles(team.Roles(m)) {
			if counterpart, ok := counterparts[role.ID]; ok {
				roles = append(roles, counterpart)
			} else {
				lacking = append(lacking, role)
			}
		}
		if !known {
			plan.skip(SkipNotInTeam, Change{Project: target.Project, User: m.User}, "they are not in the team")
			continue
		}
		plan.addGrant(target, user, roles)
		if len(lacking) > 0 {
			plan.skip(SkipUnknownRole, Change{Project: target.Project, User: user}, "the project has no role with the name and the rights of "+label.Roles(lacking))
		}
	}
	return t.withWarnings(ctx, plan, projects[1:])
}

// addGrant plans to give a person roles in a project, beside those that they hold.
func (p *Plan) addGrant(project *projectState, user bimplus.User, roles []bimplus.RoleRef) {
	if change, needed := project.changeTo(user, withRoles(project.rolesOf(user.ID), roles)); needed && len(roles) > 0 {
		p.add(project.team.protectedUsers, change)
	}
}

// counterpartsOf maps the id of each role that is held in source to the role that
// gives the same access in p. It leaves out those that have none.
func (p *projectState) counterpartsOf(source *projectState) map[uuid.UUID]bimplus.RoleRef {
	grants := map[uuid.UUID][]bimplus.Grant{}
	for r := range bimplus.AllRoles(slices.Concat(p.team.teamRoles.list, source.templateRoles, p.templateRoles)) {
		grants[r.ID] = r.Grants()
	}
	counterparts := map[uuid.UUID]bimplus.RoleRef{}
	for _, held := range source.heldRoles {
		if role, ok := p.roles.get(held.ID); ok {
			counterparts[held.ID] = role
			continue
		}
		original, _ := source.roles.get(held.ID)
		namesake, err := p.roles.resolve(original.Name)
		wanted, knowsOriginal := grants[held.ID]
		offered, knowsNamesake := grants[namesake.ID]
		if err == nil && knowsOriginal && knowsNamesake && coversAll(wanted, offered) && coversAll(offered, wanted) {
			counterparts[held.ID] = namesake
		}
	}
	return counterparts
}

func coversAll(have, want []bimplus.Grant) bool {
	return !slices.ContainsFunc(want, func(wanted bimplus.Grant) bool {
		return !slices.ContainsFunc(have, func(g bimplus.Grant) bool { return g.Covers(wanted) })
	})
}
