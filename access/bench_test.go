package access_test

import (
	"fmt"
	"math/rand/v2"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/bimplustest"
)

type memberKey struct{ user, project uuid.UUID }

// fillProjects fills the team's projects with perProject people each, from a pool.
func (w *testTeam) fillProjects(projects, perProject, pool int) (members []memberKey) {
	users := make([]uuid.UUID, pool)
	for i := range users {
		users[i] = w.addPerson()
	}
	for p := range projects {
		project := w.project
		if p > 0 {
			project = w.AddProject(fmt.Sprint(p)).ID
		}
		for range perProject {
			user := users[len(members)%pool]
			w.AddMember(project, user, bimplus.ProjectEditorRoleID)
			members = append(members, memberKey{user, project})
		}
	}
	return members
}

func BenchmarkLoad(b *testing.B) {
	const latency = 40 * time.Millisecond
	w := newTestTeam(b, bimplustest.WithLatency(latency))
	w.fillProjects(200, 20, 200)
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
		w := newTestTeam(b)
		members := w.fillProjects(size.projects, 100, size.people)
		questions, random := make([]memberKey, 1<<18), rand.New(rand.NewPCG(1, 1))
		for i := range questions {
			questions[i] = members[random.IntN(len(members))]
		}
		s := w.load()
		b.Run(fmt.Sprint("assignments=", len(members)), func(b *testing.B) {
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				if q := questions[i%(1<<18)]; !s.Can(q.user, q.project, access.EditProject) {
					b.Fatal("refused")
				}
			}
		})
	}
}

// BenchmarkCacheHit runs on every core. Compare -cpu 1,2 to see it scale.
func BenchmarkCacheHit(b *testing.B) {
	w := newTestTeam(b)
	members := w.fillProjects(200, 20, 500)
	cache, ctx := access.NewCache(w.Client(), &access.CacheOptions{TTL: time.Hour}), b.Context()
	for _, method := range []struct {
		name string
		ask  func(memberKey) (bool, error)
	}{
		{"Can", func(q memberKey) (bool, error) { return cache.Can(ctx, q.user, q.project, access.EditProject) }},
		{"Has", func(q memberKey) (bool, error) { return cache.Has(ctx, q.user, q.project, viewGrant) }},
	} {
		for _, q := range members {
			_, err := method.ask(q)
			require.NoError(b, err)
		}
		require.NoError(b, readTeamAgain(ctx, cache, w.Owner().Email))
		b.Run(method.name, func(b *testing.B) {
			b.ReportAllocs()
			b.RunParallel(func(pb *testing.PB) {
				for i := 0; pb.Next(); i++ {
					if ok, err := method.ask(members[i%len(members)]); !ok {
						b.Error("refused", err)
						return
					}
				}
			})
		})
	}
}

// BenchmarkCacheFirstQuestions puts 1,000 questions at once to an empty cache.
func BenchmarkCacheFirstQuestions(b *testing.B) {
	w := newTestTeam(b)
	members := w.fillProjects(200, 20, 500)
	c := w.Client()
	for b.Loop() {
		cache := access.NewCache(c, nil)
		var askers sync.WaitGroup
		for i := range 1000 {
			askers.Go(func() {
				if ok, err := cache.Can(b.Context(), members[i%20].user, w.project, access.EditProject); !ok {
					b.Error("refused", err)
				}
			})
		}
		askers.Wait()
	}
	require.Len(b, w.Requests(), 4*b.N)
	b.ReportMetric(float64(len(w.Requests()))/float64(b.N), "requests/op")
}

// BenchmarkCacheRequestsAnHour asks about each project of an unchanged team once
// in every TTL. The TTL is short, and the result is scaled to the default one,
// for which the comment on Cache promises 12 × (3 + projects) requests an hour.
func BenchmarkCacheRequestsAnHour(b *testing.B) {
	const projects, ttl = 50, 250 * time.Millisecond
	w := newTestTeam(b)
	members := w.fillProjects(projects, 1, 20)
	cache := access.NewCache(w.Client(), &access.CacheOptions{TTL: ttl})
	askAll := func() {
		for _, q := range members {
			if ok, err := cache.Can(b.Context(), q.user, q.project, access.EditProject); !ok {
				b.Fatal("refused", err)
			}
		}
		time.Sleep(ttl)
	}
	askAll()
	firstReads := len(w.Requests())
	for b.Loop() {
		askAll()
	}
	perHour := 12 * float64(len(w.Requests())-firstReads) / float64(b.N)
	b.ReportMetric(perHour, "requests/hour")
	b.ReportMetric(perHour/(12*(3+projects)), "x-promised")
}

// bySize runs a benchmark on teams of 5,000 and 50,000 assignments. Growth is
// linear if ns/assignment is about the same for both.
func bySize(b *testing.B, prepare func(w *testTeam, members []memberKey) (measured func())) {
	for _, size := range []struct{ projects, people int }{{50, 500}, {500, 5000}} {
		b.Run(fmt.Sprint("assignments=", size.projects*100), func(b *testing.B) {
			w := newTestTeam(b)
			members := w.fillProjects(size.projects, 100, size.people)
			measured := prepare(w, members)
			b.ReportAllocs()
			for b.Loop() {
				measured()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(members)), "ns/assignment")
		})
	}
}

// BenchmarkDiff changes one assignment in ten.
func BenchmarkDiff(b *testing.B) {
	bySize(b, func(w *testTeam, members []memberKey) func() {
		before := w.load()
		for i := 0; i < len(members); i += 10 {
			w.AddMember(members[i].project, members[i].user, bimplus.ProjectViewerRoleID)
		}
		after := w.load()
		return func() { require.Len(w.t, access.Diff(before, after), len(members)/10) }
	})
}

func BenchmarkJSONRoundTrip(b *testing.B) {
	bySize(b, func(w *testTeam, _ []memberKey) func() {
		s := w.load()
		return func() { readBack(w.t, s) }
	})
}
