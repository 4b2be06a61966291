package roster

import (
	"fmt"
	"maps"
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/team"
	"github.com/bimplus-go/bimplus/internal/text"
)

// warnOfInvitations compares the open invitations with the roster. teamRole is the role
// that the roster's newcomers are meant to have in the team.
func (t *teamState) warnOfInvitations(plan *Plan, want *desiredState, nonMembers nonMemberPolicy, teamRole bimplus.TeamRole) {
	if nonMembers.readErr != nil {
		plan.warn(OpenInvitation, bimplus.Project{}, "an open invitation may give access that the roster does not: %v", nonMembers.readErr)
		return
	}
	offers := map[uuid.UUID][]offer{} // by project
	for _, address := range slices.Sorted(maps.Keys(nonMembers.pending)) {
		for _, inv := range nonMembers.pending[address] {
			for _, invited := range inv.Projects {
				offers[invited.ProjectID] = append(offers[invited.ProjectID], offer{inv, invited.RoleID})
			}
		}
	}
	for _, p := range want.projects {
		invited := map[memberKey]bool{}
		for _, o := range offers[p.ID] {
			invited[keyOf(p.Project, bimplus.User{Email: o.Email})] = true
			plan.warnOfOffer(p, o, p.rolesAskedFor(want, o.Email), teamRole)
		}
		for _, user := range want.users[p.ID] {
			if user.ID == uuid.Nil && len(nonMembers.pending.to(user)) > 0 && !invited[keyOf(p.Project, user)] {
				plan.warn(OpenInvitation, p.Project, "the open invitation of %s lacks project %s, which the roster gives them", label.User(user), label.Project(p.Project))
			}
		}
	}
	plan.warnOfPendingRows()
}

// An offer is what an open invitation gives in one project.
type offer struct {
	bimplus.Invitation
	roleID uuid.UUID
}

// rolesAskedFor returns the roles that the roster gives an address in this project.
func (p *projectState) rolesAskedFor(want *desiredState, address string) []bimplus.RoleRef {
	user, err := p.people.resolve(address)
	if err != nil {
		user = bimplus.User{Email: address}
	}
	return want.roles[keyOf(p.Project, user)]
}

// warnOfOffer warns if an invitation gives more than the roles that the roster asks for.
func (p *Plan) warnOfOffer(project *projectState, o offer, asked []bimplus.RoleRef, teamRole bimplus.TeamRole) {
	role, _ := project.roles.get(o.roleID)
	gives := fmt.Sprintf("the open invitation of %s would give them %s in project %s", text.Line(o.Email), label.Of(role.Name, o.roleID), label.Project(project.Project))
	makesAdmin := team.IsAdmin(bimplus.TeamMember{Role: o.TeamRole}) && o.TeamRole != teamRole
	if makesAdmin {
		gives += " and make them " + teamRoleLabel(o.TeamRole)
	}
	switch {
	case len(asked) == 0:
		p.warn(OpenInvitation, project.Project, "%s, but the roster does not list them there", gives)
	case makesAdmin || !hasRole(asked, o.roleID):
		p.warn(OpenInvitation, project.Project, "%s, but the roster gives them %s", gives, label.Roles(asked))
	}
}

// warnOfPendingRows warns of each project that has both a removal and a pending row.
// Without the invitation, that row would have been an error, and stopped the removal.
func (p *Plan) warnOfPendingRows() {
	pending := map[uuid.UUID][]bimplus.User{}
	for _, s := range p.Skipped {
		if s.Kind == SkipPending {
			pending[s.Project.ID] = append(pending[s.Project.ID], s.User)
		}
	}
	var removals []Change
	for _, c := range p.Changes {
		if c.Kind == Remove && pending[c.Project.ID] != nil {
			removals = append(removals, c)
		}
	}
	for _, group := range groupBy(removals, func(c Change) uuid.UUID { return c.Project.ID }) {
		project := group[0].Project
		p.warn(PendingRow, project, "%s would be removed from project %s, where the roster lists the invited %s: check that no address is misspelt",
			shortList(group, func(c Change) string { return label.User(c.User) }), label.Project(project), shortList(pending[project.ID], label.User))
	}
}
