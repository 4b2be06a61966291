package roster

import (
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
)

// Kind is what a [Change] does.
type Kind string

// The kinds of change.
const (
	Add      Kind = "add"
	Update   Kind = "update"
	Remove   Kind = "remove"
	Invite   Kind = "invite"   // to the team and a project; User has only an address
	Leave    Kind = "leave"    // removes the person from the team; Project is zero
	Join     Kind = "join"     // puts a person who has an account in the team; Project is zero
	Uninvite Kind = "uninvite" // revokes an open invitation; Project is zero, and User has only an address
)

// Change takes one person in one project from one set of roles to another.
// A [Join], a [Leave] and an [Uninvite] are about the team, and have no project or roles.
type Change struct {
	Kind    Kind              `json:"kind"`
	Project bimplus.Project   `json:"project"`
	User    bimplus.User      `json:"user"`
	From    []bimplus.RoleRef `json:"from,omitzero"` // the primary role first
	To      []bimplus.RoleRef `json:"to,omitzero"`

	// Groups are the groups that an Add puts the person in. In an Update or a Remove
	// they are the groups that the person is expected to have: unless Groups is nil,
	// the change is stale if their groups or primary role differ. In a [Result] and
	// for [Options.BeforeWrite], Apply sets them to what it read before the write.
	Groups []bimplus.Group `json:"groups,omitzero"`
	// Primary is the role in To that becomes the primary one. When it is zero,
	// the person keeps their primary role if it stays, and otherwise gets To[0].
	Primary uuid.UUID `json:"primary,omitzero"`

	// TeamRole is the role in the team that a Join or an Invite gives, and is never
	// Owner. An Invite may have none, which leaves it to the server. That is assumed
	// to make the person a Member.
	TeamRole bimplus.TeamRole `json:"teamRole,omitempty"`
	// InvitationText is the text in the email of an Invite. When it is empty, the
	// email names the projects. A person's Invites are sent as one invitation, so
	// they must agree on this and on TeamRole.
	InvitationText string `json:"invitationText,omitempty"`
	// InvitationID is the invitation that an Uninvite revokes.
	InvitationID uuid.UUID `json:"invitationId,omitzero"`
}

// isTeamWide reports whether a change of this kind is about the team, and has no project.
func (k Kind) isTeamWide() bool { return k == Join || k == Leave || k == Uninvite }

// newcomerRoles are the team roles that a plan can give.
var newcomerRoles = []bimplus.TeamRole{bimplus.TeamRoleAdmin, bimplus.TeamRoleMember, bimplus.TeamRoleGuest}

// problem says what is wrong with a change, or returns "".
func (c Change) problem() string {
	to, byAddress := roleIDs(c.To), c.Kind == Invite || c.Kind == Uninvite
	givesRoles := c.Kind == Add || c.Kind == Update || c.Kind == Invite
	switch {
	case !givesRoles && c.Kind != Remove && !c.Kind.isTeamWide():
		return fmt.Sprintf("has the unknown kind %q", c.Kind)
	case c.Kind == Invite && (c.User.ID != uuid.Nil || !isAddress(c.User.Email)):
		return "is an invitation, which needs an email address and no user id"
	case c.Kind == Uninvite && (c.User.ID != uuid.Nil || c.User.Email == "" || c.InvitationID == uuid.Nil):
		return "revokes an invitation, which needs its id, an email address and no user id"
	case c.Kind == Join && !isAddress(c.User.Email):
		return "puts a person in the team, which needs their email address"
	case c.Kind == Leave && c.Project.ID != uuid.Nil:
		return "removes a person from the team, but names a project"
	case c.Kind.isTeamWide() && c.Project.ID != uuid.Nil:
		return "is about the whole team, but names a project"
	case (!c.Kind.isTeamWide() && c.Project.ID == uuid.Nil) || (!byAddress && c.User.ID == uuid.Nil) || slices.Contains(to, uuid.Nil):
		return "lacks the id of its project, its user or a role"
	case givesRoles != (len(to) > 0) || (c.Kind == Invite && len(to) > 1):
		return "has roles in To that do not fit its kind"
	case c.Primary != uuid.Nil && !slices.Contains(to, c.Primary):
		return "has a primary role that is not in To"
	case (c.TeamRole != "" && c.Kind != Invite && c.Kind != Join) || (c.InvitationText != "" && c.Kind != Invite) ||
		(c.InvitationID != uuid.Nil && c.Kind != Uninvite):
		return "has a team role, a text or an invitation's id that does not fit its kind"
	case (c.Kind == Join || c.TeamRole != "") && !slices.Contains(newcomerRoles, c.TeamRole):
		return fmt.Sprintf("has the team role %s, which is not Admin, Member or Guest", quoteCell(string(c.TeamRole)))
	}
	return ""
}
