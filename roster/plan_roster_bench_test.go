package roster_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/roster"
)

const benchProjects = 100

func bigRoster(rows int) []roster.Entry {
	entries := make([]roster.Entry, rows)
	for i := range entries {
		entries[i] = roster.Entry{
			Project: fmt.Sprintf("Brücke %03d", i%benchProjects), User: fmt.Sprintf("p%04d@example.com", i/benchProjects), Role: "Project_Editor",
		}
	}
	return entries
}

// Half of the rows update a member, and half add one. The fake's work is in the figures too.
func BenchmarkNewPlan(b *testing.B) {
	for _, rows := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint("rows=", rows), func(b *testing.B) {
			w, entries := newWorld(b, nil), bigRoster(rows)
			for i, e := range entries {
				if i < benchProjects {
					w.ids[e.Project] = w.AddProject(e.Project).ID
				}
				if i%benchProjects == 0 {
					w.ids[e.User] = w.AddUser(e.User, bimplus.TeamRoleMember).ID
				}
				if i < rows/2 {
					w.AddMember(w.ids[e.Project], w.ids[e.User], bimplus.ProjectViewerRoleID)
				}
			}
			b.ReportAllocs()
			for b.Loop() {
				plan, err := roster.NewPlan(b.Context(), w.client, entries, nil)
				require.NoError(b, err)
				require.Len(b, plan.Changes, rows)
			}
			b.ReportMetric(float64(len(w.Requests()))/float64(b.N), "requests/op")
		})
	}
}

// Every row differs from the others, and is as slow to refuse as we can make it.
func BenchmarkNewPlanBadRows(b *testing.B) {
	for _, rows := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint("rows=", rows), func(b *testing.B) {
			w, entries := newWorld(b, nil), make([]roster.Entry, rows)
			for i := range entries {
				entries[i] = roster.Entry{
					Project: "P", User: fmt.Sprint(strings.Repeat("ä@b Ä@b ", 30), i), Role: fmt.Sprint(strings.Repeat("Project_Viewer,", 20), "ä", i),
				}
			}
			b.ReportAllocs()
			for b.Loop() {
				_, err := roster.NewPlan(b.Context(), w.client, entries, nil)
				require.Error(b, err)
			}
		})
	}
}

// Each of 20,000 rows is for another member of the team. The wrong addresses differ from the
// right ones by one letter, or by their domain. Compare their times with that of "right".
func BenchmarkNewPlanWrongAddresses(b *testing.B) {
	w, entries := newWorld(b, nil), bigRoster(20_000)
	for i, e := range entries {
		if i < benchProjects {
			w.AddProject(e.Project)
		}
		w.AddUser(fmt.Sprintf("person%05d@example.com", i), bimplus.TeamRoleMember)
	}
	for _, tc := range []struct {
		name, address string
		opts          *roster.Options
		fails         bool
	}{
		{"right", "person%05d@example.com", nil, false},
		{"typo", "persom%05d@example.com", nil, true},
		{"domain", "person%05d@site.example.org", nil, true},
		{"invited", "newcomer%05d@example.org", invite, false},
	} {
		b.Run(tc.name, func(b *testing.B) {
			for i := range entries {
				entries[i].User = fmt.Sprintf(tc.address, i)
			}
			b.ReportAllocs()
			for b.Loop() {
				_, err := roster.NewPlan(b.Context(), w.client, entries, tc.opts)
				require.Equal(b, tc.fails, err != nil, err)
			}
		})
	}
}
