package roster_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/roster"
)

// markedEntries is like entries, for lines that may end in "struck" or "hidden". They start on row 2.
func markedEntries(lines ...string) (out []roster.Entry) {
	for i, line := range lines {
		for _, e := range entries(line) {
			e.Line, e.Struck, e.Hidden = i+2, strings.Contains(line, "struck"), strings.Contains(line, "hidden")
			out = append(out, e)
		}
	}
	return out
}

func messagesOf(plan *roster.Plan, kind roster.WarningKind) (messages []string) {
	for _, w := range plan.Warnings {
		if w.Kind == kind {
			messages = append(messages, w.Message)
		}
	}
	return messages
}

func TestWarningsOfMarkedRows(t *testing.T) {
	w := newWorld(t, nil, "P a Viewer", "Q a Viewer,Editor", "Q b Viewer")
	w.AddAccount("known@example.com")
	for name, tc := range map[string]struct {
		lines          []string
		opts           *roster.Options
		struck, hidden string // a pattern for the one warning of that kind
	}{
		"an addition":           {lines: []string{"P a Viewer", "P b Admin struck"}, struck: "^b@example.com would get Project_Admin in project P .* row 3 "},
		"a further role":        {lines: []string{"P a Viewer struck", "P a Editor", "P a Admin struck"}, struck: "get Project_Admin in .* row 4 "},
		"an invitation":         {lines: []string{"P NEW Viewer struck"}, opts: &roster.Options{Invite: true}, struck: "row 2 "},
		"an existing account":   {lines: []string{"P known Viewer struck"}, opts: &roster.Options{Invite: true, AddAccounts: true}, struck: "row 2 "},
		"a role that is held":   {lines: []string{"P a Viewer struck hidden", "P b Viewer"}},
		"a role given twice":    {lines: []string{"P b Admin struck hidden", "P b Admin"}},
		"only a loss":           {lines: []string{"Q a Viewer struck"}},
		"no visible source":     {lines: []string{"P b Admin struck", "P b Admin hidden"}, struck: "row 2 ", hidden: "row 3 "},
		"hidden rows":           {lines: []string{"P a Viewer", "P b Viewer hidden", "P c Viewer hidden"}, hidden: "for b@example.com, c@example.com .* rows 3-4 "},
		"a loss in a hidden":    {lines: []string{"Q a Viewer hidden", "Q b Viewer"}, hidden: "for a@example.com .* row 2 "},
		"a hidden project":      {lines: []string{"Q b Viewer hidden"}, opts: prune, hidden: "for a@example.com .* row 2 "},
		"a removal beside them": {lines: []string{"Q b Viewer hidden", "Q c Viewer"}, opts: prune},
	} {
		plan := w.must(roster.NewPlan(t.Context(), w.client, markedEntries(tc.lines...), tc.opts))
		require.NotEmpty(t, plan.Changes, name)
		for kind, pattern := range map[roster.WarningKind]string{roster.StruckOut: tc.struck, roster.HiddenRow: tc.hidden} {
			if got := messagesOf(plan, kind); pattern == "" {
				assert.Empty(t, got, name)
			} else if assert.Len(t, got, 1, name) {
				assert.Regexp(t, pattern, got[0], name)
			}
		}
	}
}
