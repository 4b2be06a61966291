package report

import (
	"strings"

	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/internal/text"
)

// Scope says how much a report covers, as in "7 people and 3 projects".
func Scope(s *access.Snapshot, opts Options) string {
	o := newOverview(s, opts)
	return text.Count(len(o.People), "person", "people") + " and " + text.Count(len(o.Projects), "project", "projects")
}

// Summary returns the start of the report as lines for a terminal: what it
// covers, what needs attention, and what it cannot see.
func Summary(s *access.Snapshot, opts Options) (lines []string) {
	o := newOverview(s, opts)
	allClear := "Nothing needs attention."
	for _, n := range o.Notices() {
		lines = append(lines, strings.TrimSpace(n.Title+" "+n.Text))
		if n.Class != "" {
			allClear = "Nothing else was found that needs attention."
		}
	}
	noticeLines := len(lines)
	for _, c := range o.concerns() {
		if len(c.Findings) == 0 {
			continue
		}
		lines = append(lines, "", strings.ToUpper(c.Title), c.Advice)
		for _, f := range c.Findings {
			lines = append(lines, "  "+f.String())
		}
	}
	if len(lines) == noticeLines {
		lines = append(lines, "", allClear)
	}
	return append(lines, "", "An audit does not show folder roles or model groups, which can also give access.")
}

// A notice is something to know before reading the rest of a report.
type notice struct {
	Class       string // in page.css; empty if it is no cause for concern
	Title, Text string
}

// Notices returns the notices at the top of the report.
func (o *overview) Notices() (notices []notice) {
	if note := o.Other.PublicNote(); note != "" {
		notices = append(notices, notice{"danger", "Access is not limited to the people below.", note})
	}
	if o.OnlyProject != "" {
		notices = append(notices, notice{"", "This report is for one project.", "It says nothing about any project but " + o.OnlyProject + "."})
	}
	if o.Partial {
		notices = append(notices, notice{"warning", "This report is partial.", "A partial audit covers only the projects that its author " +
			"could list and read. Only a team owner or admin is sure to see them all."})
	}
	if len(o.Unread) > 0 {
		var labels []string
		for _, p := range o.Unread {
			labels = append(labels, p.Label)
		}
		notices = append(notices, notice{
			"warning", text.Count(len(labels), "project", "projects") + " could not be read: " + strings.Join(labels, "; ") + ".",
			"This report does not know who has access there, and its counts leave that out.",
		})
	}
	if note := o.Other.UnknownNote(); note != "" {
		notices = append(notices, notice{"warning", "", note})
	}
	return notices
}
