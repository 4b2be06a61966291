package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/internal/text"
)

// A Concern is one kind of thing that needs attention. All its text is safe to print.
type Concern struct {
	Kind     string    `json:"kind"` // "not-in-team", "no-admin", "passive", "guests" or "deleted-roles"
	Title    string    `json:"title"`
	Advice   string    `json:"advice"`
	Findings []Finding `json:"findings"`
}

// A Finding is one person, project or role that needs attention.
type Finding struct {
	Subject string   `json:"subject"`
	Details []string `json:"details"`
	Anchor  string   `json:"-"` // the HTML id of the subject's entry in the page
}

// String returns the finding as one line.
func (f Finding) String() string { return f.Subject + ": " + strings.Join(f.Details, "; ") }

// Attention returns the concerns that have findings, the most urgent first.
func Attention(s *access.Snapshot) []Concern {
	return slices.DeleteFunc(newOverview(s).concerns(), func(c Concern) bool { return len(c.Findings) == 0 })
}

func (o *overview) concerns() []Concern {
	return []Concern{
		{
			"not-in-team", "People no longer in the team",
			"They hold roles in projects, but the team does not list them. Remove them from these projects.",
			o.peopleWithAccess(func(p *person) bool { return p.NotInTeam }),
		}, {
			"no-admin", "Projects with no admin",
			"No active member holds an admin role, so only the team's owners and admins can manage these projects.",
			o.projectsWithNoAdmin(),
		}, {
			"passive", "Passive members with roles",
			"They are not active in the team, but keep their roles. Remove the roles if they do not need them.",
			o.peopleWithAccess(func(p *person) bool { return !p.Active && !p.NotInTeam }),
		}, {
			"guests", "Guests with access",
			"Check that each guest still needs these projects.",
			o.peopleWithAccess(func(p *person) bool { return p.Active && p.TeamRole == string(bimplus.TeamRoleGuest) }),
		}, {
			"deleted-roles", "Deleted roles still held",
			"The server does not know these roles. Give their holders another role, or remove them.",
			o.deletedRoles(),
		},
	}
}

// peopleWithAccess returns a finding for each included person who has any access.
// The highest level comes first, because the page shows only the start of a long list.
func (o *overview) peopleWithAccess(include func(*person) bool) (findings []Finding) {
	for _, p := range sortByLevel(o.People) {
		if !include(p) || (len(p.Memberships) == 0 && !p.TeamAdmin) {
			continue
		}
		f := Finding{Subject: p.Label, Anchor: p.Anchor}
		if p.TeamAdmin {
			f.Details = append(f.Details, "every project, as team "+strings.ToLower(p.TeamRole))
		}
		for _, m := range sortByLevel(p.Memberships) {
			var labels []string
			for _, r := range m.Roles {
				labels = append(labels, r.Label)
			}
			f.Details = append(f.Details, m.Project.Label+" ("+strings.Join(labels, ", ")+")")
		}
		findings = append(findings, f)
	}
	return findings
}

func sortByLevel[T interface{ level() level }](list []T) []T {
	return slices.SortedStableFunc(slices.Values(list), func(a, b T) int { return cmp.Compare(b.level(), a.level()) })
}

func (o *overview) projectsWithNoAdmin() (findings []Finding) {
	for _, p := range o.Projects {
		if len(p.Admins) == 0 {
			findings = append(findings, Finding{p.Label, []string{text.Count(len(p.Memberships), "member", "members")}, p.Anchor})
		}
	}
	return findings
}

func (o *overview) deletedRoles() (findings []Finding) {
	for _, r := range o.Roles {
		if !r.Deleted || len(r.Memberships) == 0 {
			continue
		}
		f := Finding{Subject: r.Label, Anchor: r.Anchor}
		for _, m := range r.Memberships {
			f.Details = append(f.Details, m.Person.Label+" in "+m.Project.Label)
		}
		findings = append(findings, f)
	}
	return findings
}
