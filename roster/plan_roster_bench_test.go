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
