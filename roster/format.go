package roster

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/internal/text"
)

const teamTitle = "Team"

// String returns the change in one line that is safe to print.
func (c Change) String() string {
	if c.Kind.isTeamWide() {
		return teamTitle + ": " + c.line()
	}
	return label.Project(c.Project) + ": " + c.line()
}

func (c Change) line() string {
	who, from, to := label.User(c.User), c.roleLabels(c.From), c.roleLabels(c.To)
	switch c.Kind {
	case Add:
		if len(c.Groups) > 0 {
			return fmt.Sprintf("+ %s (%s), in %s", who, to, text.Count(len(c.Groups), "group", "groups"))
		}
		return fmt.Sprintf("+ %s (%s)", who, to)
	case Invite:
		return fmt.Sprintf("+ %s (%s), by invitation, as %s", who, to, teamRoleLabel(c.TeamRole))
	case Join:
		return fmt.Sprintf("+ %s (joins the team, as %s)", who, teamRoleLabel(c.TeamRole))
	case Uninvite:
		return fmt.Sprintf("- %s (invitation %s is revoked)", who, c.InvitationID)
	case Remove:
		return fmt.Sprintf("- %s (%s)", who, from)
	case Leave:
		return fmt.Sprintf("- %s (leaves the team)", who)
	}
	return fmt.Sprintf("~ %s (%s -> %s)", who, from, to)
}

func teamRoleLabel(role bimplus.TeamRole) string {
	return "a team " + strings.ToLower(text.Line(string(cmp.Or(role, bimplus.TeamRoleMember))))
}

// roleLabels lists the roles. Two roles of the change that share a name also get their ids.
func (c Change) roleLabels(roles []bimplus.RoleRef) string {
	roles, all := slices.Clone(roles), slices.Concat(c.From, c.To)
	for i, r := range roles {
		if slices.ContainsFunc(all, func(other bimplus.RoleRef) bool { return other.Name == r.Name && other.ID != r.ID }) {
			roles[i].Name += " " + r.ID.String()
		}
	}
	return label.Roles(roles)
}

// String returns the plan as a diff, project by project, and then its warnings.
// No name in it can add a line or a terminal escape.
func (p *Plan) String() string {
	var out strings.Builder
	fmt.Fprintf(&out, "Plan for team %s: %s.\n", text.Line(p.Team), p.summary())
	sections, titleCount := groupBy(p.lines(), func(l planLine) heading { return l.heading }), map[string]int{}
	for _, lines := range sections {
		titleCount[lines[0].title]++
	}
	for _, lines := range sections {
		h := lines[0].heading
		if titleCount[h.title] > 1 {
			h.title += " (" + h.id.String() + ")"
		}
		fmt.Fprintf(&out, "\n%s\n", h.title)
		for _, l := range lines {
			fmt.Fprintf(&out, "  %s\n", l.text)
		}
	}
	for _, invites := range groupBy(p.Changes, func(c Change) string { return c.InvitationText }) {
		if words := invites[0].InvitationText; words != "" {
			fmt.Fprintf(&out, "\nText of the invitation: %q\n", words)
		}
	}
	if len(p.Warnings) > 0 {
		out.WriteString("\n")
	}
	for _, w := range p.Warnings {
		fmt.Fprintf(&out, "Warning: %s.\n", text.Line(w.Message))
	}
	return out.String()
}

func (p *Plan) summary() string {
	if len(p.Changes) == 0 {
		return "no changes"
	}
	count, invited := map[Kind]int{}, map[string]bool{}
	for _, c := range p.Changes {
		count[c.Kind]++
		if c.Kind == Invite {
			invited[sheet.Fold(c.User.Email)] = true
		}
	}
	summary := fmt.Sprintf("%d to add, %d to update, %d to remove", count[Add], count[Update], count[Remove])
	if len(invited) > 0 {
		summary += fmt.Sprintf(", %d to invite", len(invited))
	}
	if count[Join] > 0 {
		summary += fmt.Sprintf(", %d to join the team", count[Join])
	}
	if count[Uninvite] > 0 {
		summary += ", " + text.Count(count[Uninvite], "invitation", "invitations") + " to revoke"
	}
	if count[Leave] > 0 {
		summary += fmt.Sprintf(", %d to leave the team", count[Leave])
	}
	return summary
}

type heading struct {
	title string
	id    uuid.UUID
}

type planLine struct {
	heading
	text string
}

func (p *Plan) lines() (lines []planLine) {
	changed := map[memberKey]bool{}
	for _, c := range p.Changes {
		changed[keyOf(c.Project, c.User)] = true
		h := headingOf(c.Project)
		if c.Kind.isTeamWide() { // An edited plan may have a project's name here, which Apply ignores.
			h = heading{title: teamTitle}
		}
		lines = append(lines, planLine{h, c.line()})
	}
	for _, s := range p.Skipped {
		h, who := headingOf(s.Project), label.User(s.User)
		if s.Project.ID == uuid.Nil && (s.Kind == SkipNotVisible || s.Reason == reasonMayNotSeeAll) {
			h.title = "Other projects"
		}
		if !changed[keyOf(s.Project, s.User)] {
			who += " is left alone"
		}
		lines = append(lines, planLine{h, fmt.Sprintf("! %s: %s", who, text.Line(s.Reason))})
	}
	return lines
}

func headingOf(project bimplus.Project) heading {
	if project == (bimplus.Project{}) {
		return heading{title: teamTitle}
	}
	return heading{"Project " + label.Project(project), project.ID}
}

// shortList joins the labels of the first few items, and counts the rest.
func shortList[T any](items []T, label func(T) string) string {
	const limit = 12
	if len(items) == 0 {
		return "none"
	}
	var labels []string
	for _, item := range items[:min(len(items), limit)] {
		labels = append(labels, label(item))
	}
	if len(items) > limit {
		labels = append(labels, fmt.Sprintf("and %d more", len(items)-limit))
	}
	return strings.Join(labels, ", ")
}

// quoteCell quotes a cell for a message, and shortens a long one.
func quoteCell(cell string) string {
	const limit = 80
	if len(cell) > limit {
		cell = text.Excerpt(cell, limit)
	}
	return fmt.Sprintf("%q", cell)
}
