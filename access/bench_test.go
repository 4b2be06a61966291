package access_test

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/bimplustest"
)

type seat struct{ user, project uuid.UUID }

// staff fills the team's projects with perProject people each, from a pool.
func (w *world) staff(projects, perProject, pool int) (seats []seat) {
	users := make([]uuid.UUID, pool)
	for i := range users {
		users[i] = w.member()
	}
	for p := range projects {
		project := w.project
		if p > 0 {
			project = w.AddProject(fmt.Sprint(p)).ID
		}
		for range perProject {
			user := users[len(seats)%pool]
			w.AddMember(project, user, bimplus.ProjectEditorRoleID)
			seats = append(seats, seat{user, project})
		}
	}
	return seats
}

func BenchmarkLoad(b *testing.B) {
	const latency = 40 * time.Millisecond
	w := newWorld(b, bimplustest.WithLatency(latency))
	w.staff(200, 20, 200)
	for b.Loop() {
		w.load()
	}
	// One round trip for the three lists, and 25 for 200 projects, 8 at a time.
	b.ReportMetric(b.Elapsed().Seconds()/float64(b.N)/(26*latency.Seconds()), "x-floor")
}

// BenchmarkCan asks each team the same number of questions, drawn at random
// from all of its assignments, so that neither gets a sequence short enough
// for the processor to learn.
func BenchmarkCan(b *testing.B) {
	for _, size := range []struct{ projects, people int }{{10, 200}, {1000, 5000}} {
		w := newWorld(b)
		seats := w.staff(size.projects, 100, size.people)
		questions, dice := make([]seat, 1<<18), rand.New(rand.NewPCG(1, 1))
		for i := range questions {
			questions[i] = seats[dice.IntN(len(seats))]
		}
		s := w.load()
		b.Run(fmt.Sprint("assignments=", len(seats)), func(b *testing.B) {
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				if q := questions[i%(1<<18)]; !s.Can(q.user, q.project, access.EditProject) {
					b.Fatal("refused")
				}
			}
		})
	}
}
