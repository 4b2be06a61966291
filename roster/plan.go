package roster

import (
	"fmt"
	"slices"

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

// Kind is what a [Change] does.
type Kind string

// The kinds of change.
const (
	Add    Kind = "add"
	Update Kind = "update"
	Remove Kind = "remove"
	Invite Kind = "invite" // to the team and a project; User has only an address
	Leave  Kind = "leave"  // removes the person from the team; Project is zero
)

// Change takes one person in one project from one set of roles to another.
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
}

// Skip is something that was asked for, and that the plan leaves undone.
type Skip struct {
	Project bimplus.Project `json:"project"` // zero for the team, or for projects that the caller cannot list
	User    bimplus.User    `json:"user"`
	Reason  string          `json:"reason"`
}

func emptyPlan(c *bimplus.Client) *Plan { return &Plan{Team: c.Team(), Changes: []Change{}} }

// add appends a change to the plan, or skips it if the person is protected.
func (p *Plan) add(protected protection, c Change) {
	if reason := protected.reasonToRefuse(c.Kind, c.User.ID); reason != "" {
		p.skip(c, reason)
	} else {
		p.Changes = append(p.Changes, c)
	}
}

func (p *Plan) skip(c Change, reason string) {
	p.Skipped = append(p.Skipped, Skip{c.Project, c.User, reason})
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

// validate refuses a plan that is damaged, or is for another team.
func (p *Plan) validate(slug string) error {
	if p.Team != slug {
		return fmt.Errorf("%w: it is for team %q, and the client for %q", bimplus.ErrInvalidInput, p.Team, slug)
	}
	seen := make(map[memberKey]bool, len(p.Changes))
	for i, c := range p.Changes {
		key, problem := keyOf(c.Project, c.User), c.problem()
		if problem == "" && seen[key] {
			problem = "is the second for its person and project"
		}
		if problem != "" {
			return fmt.Errorf("%w: Changes[%d] %s", bimplus.ErrInvalidInput, i, problem)
		}
		seen[key] = true
	}
	return nil
}

// problem says what is wrong with a change, or returns "".
func (c Change) problem() string {
	to, removes := roleIDs(c.To), c.Kind == Remove || c.Kind == Leave
	switch {
	case !slices.Contains([]Kind{Add, Update, Remove, Invite, Leave}, c.Kind):
		return fmt.Sprintf("has the unknown kind %q", c.Kind)
	case c.Kind == Invite && (c.User.ID != uuid.Nil || !isAddress(c.User.Email)):
		return "is an invitation, which needs an email address and no user id"
	case c.Kind == Leave && c.Project.ID != uuid.Nil:
		return "removes a person from the team, but names a project"
	case (c.Kind != Leave && c.Project.ID == uuid.Nil) || (c.Kind != Invite && c.User.ID == uuid.Nil) || slices.Contains(to, uuid.Nil):
		return "lacks the id of its project, its user or a role"
	case removes != (len(to) == 0) || (c.Kind == Invite && len(to) > 1):
		return "has roles in To that do not fit its kind"
	case c.Primary != uuid.Nil && !slices.Contains(to, c.Primary):
		return "has a primary role that is not in To"
	}
	return ""
}

// A Warning is something in a plan that deserves a second look. It does not
// stop [Plan.Apply]. Team owners and admins count for no warning.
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
	// rights make an admin, not its name. Someone who is only invited, is
	// passive or has left the team is no replacement.
	NoAdmin WarningKind = "no-admin"
	// Unlisted means that a project has people whom the roster leaves out, and
	// who stay because [Options.Prune] is not set.
	Unlisted WarningKind = "unlisted"
	// ManyRemovals means that the plan removes more than two people, and more than
	// a quarter of those in one project or in all the projects that it covers.
	ManyRemovals WarningKind = "many-removals"
)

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
