package roster

import (
	"fmt"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/sheet"
)

// A Plan is plain data: it can be saved as JSON, approved, and applied later,
// to the same team only.
type Plan struct {
	Team     string    `json:"team"`
	Changes  []Change  `json:"changes"`
	Skipped  []Skip    `json:"skipped,omitzero"`
	Warnings []Warning `json:"warnings,omitzero"`
}

// Skip is something that was asked for, and that the plan leaves undone.
type Skip struct {
	Project bimplus.Project `json:"project"` // zero for the team, or for projects that the caller cannot list
	User    bimplus.User    `json:"user"`
	Reason  string          `json:"reason"`         // one line, for people; its wording may change
	Kind    SkipKind        `json:"kind,omitempty"` // empty in a plan that an earlier version saved
}

// SkipKind is why a plan has a [Skip].
type SkipKind string

// The kinds of skip.
const (
	// SkipProtected means that the person is a team owner or admin, or is the
	// caller and would be removed.
	SkipProtected SkipKind = "protected"
	// SkipNoRole means that a member holds no role, so that no roster can list
	// them. In an undo, it means that they held none before.
	SkipNoRole SkipKind = "no-role"
	// SkipUnknownRole means that [PlanCopyProject] found no such role in the second project.
	SkipUnknownRole SkipKind = "unknown-role"
	// SkipPending means that the person has yet to accept an open invitation.
	SkipPending SkipKind = "pending"
	// SkipFurtherRoles means that the person is invited with the first of their
	// roles in the project, because an invitation carries only one.
	SkipFurtherRoles SkipKind = "further-roles"
	// SkipOpenInvitation means that [Offboard] leaves an invitation open, which
	// would let the person back in. See [Options.RevokeInvitations].
	SkipOpenInvitation SkipKind = "open-invitation"
	// SkipNotVisible means that the caller cannot list the project. If Project is
	// zero, the team may have projects that the caller cannot list.
	SkipNotVisible SkipKind = "not-visible"
	// SkipUnreadable means that the project's members could not be read, so the
	// person may still be on it. See [Options.SkipUnreadable].
	SkipUnreadable SkipKind = "unreadable"

	// SkipIrreversible means that [PlanUndo] does not reverse this kind of change:
	// an [Invite], an [Uninvite], a [Join] or a [Leave].
	SkipIrreversible SkipKind = "irreversible"
	// SkipChangedAgain means that someone has changed the person since the change
	// that was to be undone.
	SkipChangedAgain SkipKind = "changed-again"
	// SkipUncertain means that [PlanUndo] cannot tell whether the person's roles
	// come from the change or from someone else.
	SkipUncertain SkipKind = "uncertain"
	// SkipNotInTeam means that the person cannot be put on the project, because
	// they have left the team.
	SkipNotInTeam SkipKind = "not-in-team"
	// SkipGroups means that [PlanUndo] cannot restore the person's groups.
	SkipGroups SkipKind = "groups"
)

// A Warning is something in a plan that deserves a second look. It does not
// stop [Plan.Apply].
type Warning struct {
	Kind    WarningKind     `json:"kind"`
	Project bimplus.Project `json:"project"` // zero if it is about the plan as a whole
	Message string          `json:"message"` // one line, for people; its wording may change
}

// WarningKind is what a [Warning] is about.
type WarningKind string

// The kinds of warning.
const (
	// NoAdmin means that a project would lose its last project admin. A role's
	// rights make an admin, not its name. Someone who is only invited, is passive
	// or has left the team is no replacement. A team owner or admin counts only if
	// they hold an admin role in the project, other than Account_Owner or Team_Admin.
	//
	// Some servers keep only a person's primary role. So an admin whose new primary
	// role is no admin role counts as lost, unless a member holds several roles.
	NoAdmin WarningKind = "no-admin"
	// Unlisted means that a project has people whom the roster leaves out, and
	// who stay because [Options.Prune] is not set. Team owners and admins do not count.
	Unlisted WarningKind = "unlisted"
	// ManyRemovals means that the plan removes more than two people, and more than
	// a quarter of those in one project or in all the projects that it covers.
	// Team owners and admins do not count.
	ManyRemovals WarningKind = "many-removals"

	// OpenInvitation means that an open invitation to a project has no row, gives
	// another role than the rows, or lacks a project that the rows ask for. One
	// that makes a team admin gives another role, unless [Options.TeamRole] asks for
	// that. If Project is zero, the invitations could not be read.
	// See [Options.Invitations].
	OpenInvitation WarningKind = "open-invitation"
	// PendingRow means that the plan removes someone from a project in which a row
	// is skipped as [SkipPending]. That row may be their address, misspelt.
	PendingRow WarningKind = "pending-row"
	// NearMiss means that the plan invites or adds an address which is nearly that
	// of a team member, and so may give access to a stranger. Project is zero.
	NearMiss WarningKind = "near-miss"

	// Unread means that the plan removes a person from a project, although cells
	// that were not read name both. Only a plan for a whole [Sheet] can tell.
	Unread WarningKind = "unread-row"
	// StruckOut means that a change gives access from text that is struck through.
	StruckOut WarningKind = "struck-out"
	// HiddenRow means that a change comes from a row that is hidden or filtered out.
	HiddenRow WarningKind = "hidden-row"
)

func emptyPlan(c *bimplus.Client) *Plan { return &Plan{Team: c.Team(), Changes: []Change{}} }

// add appends a change to the plan, or skips it if the person is protected.
func (p *Plan) add(protected protectedUsers, c Change) {
	if reason := protected.reasonToRefuse(c.Kind, c.User.ID); reason != "" {
		p.skip(SkipProtected, c, reason)
	} else {
		p.Changes = append(p.Changes, c)
	}
}

func (p *Plan) skip(kind SkipKind, c Change, reason string) {
	p.Skipped = append(p.Skipped, Skip{c.Project, c.User, reason, kind})
}

// validate refuses a plan that is damaged, or is for another team.
func (p *Plan) validate(slug string) error {
	if p.Team != slug {
		return fmt.Errorf("%w: it is for team %q, and the client for %q", bimplus.ErrInvalidInput, p.Team, slug)
	}
	type changeKey struct {
		memberKey
		invitation uuid.UUID
	}
	seen, firstInvite := make(map[changeKey]bool, len(p.Changes)), map[string]Change{}
	for i, c := range p.Changes {
		key, problem := changeKey{keyOf(c.Project, c.User), c.InvitationID}, c.problem()
		if problem == "" && seen[key] {
			problem = "is the second for its person and project"
		}
		if problem == "" && c.Kind == Invite { // One invitation carries all of a person's projects.
			if first, ok := firstInvite[key.address]; !ok {
				firstInvite[key.address] = c
			} else if first.TeamRole != c.TeamRole || first.InvitationText != c.InvitationText {
				problem = "has another team role or text than the same person's first invitation"
			}
		}
		if problem != "" {
			return fmt.Errorf("%w: Changes[%d] %s", bimplus.ErrInvalidInput, i, problem)
		}
		seen[key] = true
	}
	return nil
}

// A memberKey identifies one person in one project.
type memberKey struct {
	project, user uuid.UUID
	address       string // only for someone to invite, who has no id yet
}

func keyOf(project bimplus.Project, user bimplus.User) memberKey {
	if user.ID == uuid.Nil {
		return memberKey{project: project.ID, address: sheet.Fold(user.Email)}
	}
	return memberKey{project: project.ID, user: user.ID}
}

// groupBy groups the items that have the same key, and keeps their order.
func groupBy[T any, K comparable](items []T, keyOf func(T) K) (groups [][]T) {
	position := map[K]int{}
	for _, item := range items {
		key := keyOf(item)
		if _, seen := position[key]; !seen {
			position[key], groups = len(groups), append(groups, nil)
		}
		groups[position[key]] = append(groups[position[key]], item)
	}
	return groups
}
