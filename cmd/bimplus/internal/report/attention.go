package report

import (
	"slices"
	"strings"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/describe"
	"github.com/bimplus-go/bimplus/internal/text"
)

// A concern is one kind of thing that needs attention. All its text is safe to print.
type concern struct {
	Kind     string // the HTML id and class
	Title    string
	Advice   string
	Command  string // the page shows it after the advice
	Unknown  bool   // the data was not read, so a lack of findings means nothing
	Findings []finding
}

// A finding is one person, project, role or invitation that needs attention.
type finding struct {
	Subject string
	Tag     string // the team role that an invitation gives
	Note    string // a person's name, or an invitation's sender and end
	Anchor  string // the HTML id of the subject's entry in the page
	Details []detail
}

type detail struct {
	Text  string
	About string // the anchors of what the text names, for the search
}

// String returns the finding as one line.
func (f finding) String() string {
	texts := make([]string, len(f.Details))
	for i, d := range f.Details {
		texts[i] = d.Text
	}
	subject := f.Subject
	if f.Tag != "" {
		subject += " (" + f.Tag + ")"
	}
	if f.IsInvitation() {
		texts = append(texts, f.Note)
	}
	return subject + ": " + strings.Join(texts, "; ")
}

// IsInvitation reports whether the subject is an invitation, which has no other entry in the page.
func (f finding) IsInvitation() bool { return strings.HasPrefix(f.Anchor, "invitation-") }

// concerns returns every concern, the most urgent first.
func (o *overview) concerns() []concern {
	const revoke = "bimplus revoke PROJECT EMAIL --all"
	return []concern{
		{
			Kind: "not-in-team", Title: "People no longer in the team",
			Advice: "Each " + describe.StillHolds + ". Take them off these projects.", Command: revoke,
			Findings: o.peopleWithAccess(func(p *person) bool { return p.NotInTeam }),
		}, {
			Kind: "no-admin", Title: "No project admin",
			Advice:  "No active member holds an admin role, so only the team's owners and admins can manage these projects. Give each one an admin.",
			Command: "bimplus grant PROJECT EMAIL Project_Admin", Findings: o.projectsWithNoAdmin(),
		}, {
			Kind: "passive", Title: "Passive members with roles",
			Advice: "Each " + describe.StillHolds + ". Remove the roles that they do not need.", Command: revoke,
			Findings: o.peopleWithAccess(func(p *person) bool { return !p.Active && !p.NotInTeam }),
		}, {
			Kind: "invitations", Title: "Open invitations",
			Advice: "They give this access as soon as they are accepted. Revoke any that is not needed.", Command: "bimplus uninvite EMAIL",
			Findings: o.openInvitations(), Unknown: !o.Other.InvitationsRead,
		}, {
			Kind: "guests", Title: "Guests with access",
			Advice:   "Check that each guest still needs these projects.",
			Findings: o.peopleWithAccess(func(p *person) bool { return p.Active && p.TeamRole == bimplus.TeamRoleGuest }),
		}, {
			Kind: "deleted-roles", Title: "Deleted roles still held",
			Advice:   "The server does not know these roles. Give their holders another role, or remove them.",
			Findings: o.deletedRoles(),
		},
	}
}

// peopleWithAccess returns a finding for each included person who has any access.
// The highest level comes first, because the page shows only the start of a long list.
func (o *overview) peopleWithAccess(include func(*person) bool) (findings []finding) {
	for _, p := range sortByLevel(o.People) {
		if !include(p) || !p.hasAccess() {
			continue
		}
		f := finding{Subject: p.Label, Note: p.Name, Anchor: p.Anchor}
		if p.TeamAdmin {
			f.Details = append(f.Details, o.everyProject(", as "+describe.TeamRole(p.TeamRole)))
		}
		for _, m := range sortByLevel(p.Assignments()) {
			f.Details = append(f.Details, detail{m.Project.Label + " (" + strings.Join(m.roleLabels(""), ", ") + ")", m.About})
		}
		findings = append(findings, f)
	}
	return findings
}

func (o *overview) everyProject(suffix string) detail {
	var anchors []string
	for _, p := range o.Projects {
		anchors = append(anchors, p.Anchor)
	}
	return detail{"every project" + suffix, strings.Join(anchors, " ")}
}

func (o *overview) projectsWithNoAdmin() (findings []finding) {
	for _, p := range o.Projects {
		if len(p.Admins) == 0 {
			members := detail{Text: text.Count(len(p.Assignments()), "member", "members")}
			findings = append(findings, finding{Subject: p.Label, Anchor: p.Anchor, Details: []detail{members}})
		}
	}
	return findings
}

// openInvitations puts those first that would make a team admin.
func (o *overview) openInvitations() []finding {
	var admins, others []finding
	for _, in := range o.Invitations {
		f := finding{Subject: in.Email, Tag: in.TeamRole, Note: in.Terms, Anchor: in.Anchor}
		for _, offer := range in.Offers {
			f.Details = append(f.Details, detail{offer.Project + " (" + offer.Role + ")", offer.About})
		}
		if in.TeamAdmin {
			f.Details = slices.Insert(f.Details, 0, o.everyProject(""))
			admins = append(admins, f)
			continue
		}
		if len(f.Details) == 0 {
			f.Details = []detail{{Text: "no project"}}
		}
		others = append(others, f)
	}
	return append(admins, others...)
}

func (o *overview) deletedRoles() (findings []finding) {
	for _, r := range o.Roles {
		if !r.Deleted || len(r.Memberships) == 0 {
			continue
		}
		f := finding{Subject: r.Label, Anchor: r.Anchor}
		for _, m := range r.Memberships {
			f.Details = append(f.Details, detail{m.Person.Label + " in " + m.Project.Label, m.About})
		}
		findings = append(findings, f)
	}
	return findings
}
