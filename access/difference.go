package access

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/text"
)

// A Difference is what changed for one person in one project or, where Project
// is zero, in the team. See [Diff].
type Difference struct {
	Project bimplus.Project `json:"project,omitzero"`
	User    bimplus.User    `json:"user"`

	RolesAdded   []bimplus.RoleRef `json:"rolesAdded,omitzero"`
	RolesRemoved []bimplus.RoleRef `json:"rolesRemoved,omitzero"`

	// Gained and Lost are the actions for which [Snapshot.Can] changed its answer.
	Gained []Action `json:"gained,omitzero"`
	Lost   []Action `json:"lost,omitzero"`

	// GrantsGained and GrantsLost compare [Snapshot.Grants], so they also show
	// that a role was edited. A raised level is a gain of the new level, and a
	// lowered one is a loss of the old level.
	GrantsGained []bimplus.Grant `json:"grantsGained,omitzero"`
	GrantsLost   []bimplus.Grant `json:"grantsLost,omitzero"`

	// Before and After are set only where Project is zero. Before is nil for
	// someone who joined the team, and After is nil for someone who left it.
	Before *bimplus.TeamMember `json:"before,omitzero"`
	After  *bimplus.TeamMember `json:"after,omitzero"`
}

// String describes the difference in one line that is safe to print. It names
// single grants only if the person's roles are the same as before. Its wording
// may change.
func (d Difference) String() string {
	who := label.User(d.User)
	if d.Project.ID != uuid.Nil {
		who += fmt.Sprintf(" in %q", label.Project(d.Project))
	}
	var parts []string
	add := func(what, list string) {
		if list != "" {
			parts = append(parts, what+" "+list)
		}
	}
	switch {
	case d.Before != nil && d.After != nil:
		add("changed from", teamMemberLabel(d.Before)+" to "+teamMemberLabel(d.After))
	case d.After != nil:
		add("joined the team as", teamMemberLabel(d.After))
	case d.Before != nil:
		add("left the team, and was", teamMemberLabel(d.Before))
	}
	add("was given", label.Roles(d.RolesAdded))
	add("no longer holds", label.Roles(d.RolesRemoved))
	gained, lost := d.GrantsGained, d.GrantsLost
	if len(d.RolesAdded)+len(d.RolesRemoved) > 0 {
		gained, lost = nil, nil
	}
	add("gained", accessLabels(d.Gained, gained))
	add("lost", accessLabels(d.Lost, lost))
	return text.Line(who + ": " + cmp.Or(strings.Join(parts, "; "), "no change"))
}

func teamMemberLabel(m *bimplus.TeamMember) string {
	return fmt.Sprintf("%s (%s)", cmp.Or(m.Role, "unknown role"), m.Status)
}

func accessLabels(actions []Action, grants []bimplus.Grant) string {
	var labels []string
	for _, a := range actions {
		labels = append(labels, string(a))
	}
	for _, g := range grants {
		labels = append(labels, strings.TrimSuffix(fmt.Sprintf("%s/%s:%s", g.Resource, g.Right, g.Access), ":"))
	}
	return strings.Join(labels, ", ")
}
