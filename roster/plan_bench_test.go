package roster_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/roster"
)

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
