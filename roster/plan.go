package roster

import (
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/team"
	"github.com/bimplus-go/bimplus/internal/text"
)

// A Plan is plain data: it can be saved as JSON, approved, and applied later,
// to the same team only.
type Plan struct {
	Team    string   `json:"team"`
	Changes []Change `json:"changes"`
	Skipped []Skip   `json:"skipped,omitzero"`
}

// Kind is what a [Change] does.
type Kind string

// The kinds of change.
const (
	Add    Kind = "add"
	Update Kind = "update"
	Remove Kind = "remove"
)

// Change takes one person in one project from one set of roles to another.
type Change struct {
	Kind    Kind              `json:"kind"`
	Project bimplus.Project   `json:"project"`
	User    bimplus.User      `json:"user"`
	From    []bimplus.RoleRef `json:"from,omitzero"`
	To      []bimplus.RoleRef `json:"to,omitzero"`
}

// Skip is a person whom the plan leaves alone, though the roster asks otherwise.
type Skip struct {
	Project bimplus.Project `json:"project"` // zero for those that the caller cannot list
	User    bimplus.User    `json:"user"`
	Reason  string          `json:"reason"`
}

// String gives the change in one line that is safe to print.
func (c Change) String() string {
	return team.Label(c.Project.Name, c.Project.ID) + ": " + c.line()
}

func (c Change) line() string {
	from, to := c.labels(c.From), c.labels(c.To)
	mark, roles := "~", from+" -> "+to
	switch c.Kind {
	case Add:
		mark, roles = "+", to
	case Remove:
		mark, roles = "-", from
	}
	return fmt.Sprintf("%s %s (%s)", mark, team.Label(c.User.Email, c.User.ID), roles)
}

// labels adds the id to a role that shares its name with another in the change.
func (c Change) labels(roles []bimplus.RoleRef) string {
	roles, all := slices.Clone(roles), slices.Concat(c.From, c.To)
	for i, r := range roles {
		if slices.ContainsFunc(all, func(other bimplus.RoleRef) bool { return other.Name == r.Name && other.ID != r.ID }) {
			roles[i].Name += " " + r.ID.String()
		}
	}
	return team.RoleLabels(roles)
}

// String gives the plan as a diff, project by project. No name in it can add a
// line or a terminal escape.
func (p *Plan) String() string {
	var (
		projects []bimplus.Project
		lines    = map[uuid.UUID][]string{}
		named    = map[string]int{}
		count    = map[Kind]int{}
	)
	add := func(project bimplus.Project, line string) {
		if lines[project.ID] == nil {
			projects = append(projects, project)
			named[project.Name]++
		}
		lines[project.ID] = append(lines[project.ID], line)
	}
	for _, c := range p.Changes {
		count[c.Kind]++
		add(c.Project, c.line())
	}
	for _, s := range p.Skipped {
		add(s.Project, fmt.Sprintf("! %s is left alone: %s", team.Label(s.User.Email, s.User.ID), text.Line(s.Reason)))
	}

	var out strings.Builder
	fmt.Fprintf(&out, "Plan for team %s: ", text.Line(p.Team))
	if len(p.Changes) == 0 {
		out.WriteString("no changes.\n")
	} else {
		fmt.Fprintf(&out, "%d to add, %d to update, %d to remove.\n", count[Add], count[Update], count[Remove])
	}
	for _, project := range projects {
		title := "Project " + team.Label(project.Name, project.ID)
		if project == (bimplus.Project{}) {
			title = "Other projects"
		} else if named[project.Name] > 1 {
			title += " (" + project.ID.String() + ")"
		}
		fmt.Fprintf(&out, "\n%s\n  %s\n", title, strings.Join(lines[project.ID], "\n  "))
	}
	return out.String()
}
