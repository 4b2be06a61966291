package roster_test

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/time/rate"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
	"github.com/bimplus-go/bimplus/roster"
)

// An applyJob is a plan for the people a to d in eight projects.
type applyJob struct {
	name     string
	holds    string // the role that each has at the start, if any
	plan     func(w *world, lines linesFunc) *roster.Plan
	requests int // without a limiter
}

// A linesFunc returns the lines that give these people a role in all eight projects.
type linesFunc func(role string, people ...string) []string

var applyJobs = []applyJob{
	// Two requests read the team, and one more its roles if there is an update. Each
	// project is read before its writes, and after each step.
	{"32 additions", "", func(w *world, lines linesFunc) *roster.Plan {
		return w.plan(nil, lines("Editor", "a", "b", "c", "d")...)
	}, 2 + 8*(1+4+1)},
	{"32 updates", "Viewer", func(w *world, lines linesFunc) *roster.Plan {
		return w.plan(nil, lines("Editor", "a", "b", "c", "d")...)
	}, 3 + 8*(1+4+1)},
	{"16 updates and 16 removals", "Viewer", func(w *world, lines linesFunc) *roster.Plan {
		return w.plan(prune, lines("Editor", "a", "b")...)
	}, 3 + 8*(1+2+1+2+1)},
	{"2 invitations", "", func(w *world, lines linesFunc) *roster.Plan {
		return w.plan(invite, lines("Editor", "new", "other")...)
	}, 2 + 1 + 2},
	{"offboarding", "Viewer", func(w *world, _ linesFunc) *roster.Plan {
		return w.must(roster.Offboard(w.t.Context(), w.client, "a@example.com", nil))
	}, 2 + 8*3},
	// A departure lists the team's eleven projects, reads them all, and reads the team again.
	{"departure", "Viewer", func(w *world, _ linesFunc) *roster.Plan {
		return w.must(roster.Offboard(w.t.Context(), w.client, "a@example.com", fromTeam))
	}, 2 + 8*3 + 1 + 11 + 2 + 2},
}

func (job applyJob) setUp(t faketest.T) (*world, *roster.Plan) {
	w := newWorld(t, nil)
	for i := range 8 {
		name := fmt.Sprint("P", i)
		w.ids[name] = w.AddProject(name).ID
	}
	lines := func(role string, people ...string) (lines []string) {
		for i := range 8 {
			for _, person := range people {
				lines = append(lines, fmt.Sprint("P", i, " ", person, " ", role))
			}
		}
		return lines
	}
	if job.holds != "" {
		w.set(lines(job.holds, "a", "b", "c", "d")...)
	}
	return w, job.plan(w, lines)
}

// A requestMeter counts requests, and finds the oldest read on which an update or a removal was sent.
type requestMeter struct {
	mu         sync.Mutex
	requests   int
	readAt     map[string]time.Time
	oldestRead time.Duration
}

// measureApply applies a plan through next. The limiter is so slow that eight projects
// wait for longer than maxAge for one request each.
func (w *world) measureApply(plan *roster.Plan, limited bool, maxAge time.Duration, next http.RoundTripper) (*requestMeter, error) {
	m := &requestMeter{readAt: map[string]time.Time{}}
	opts := []bimplus.Option{withTransport(func(r *http.Request) (*http.Response, error) {
		sent := time.Now()
		resp, err := next.RoundTrip(r)
		m.mu.Lock()
		defer m.mu.Unlock()
		if m.requests++; r.Method == http.MethodGet {
			m.readAt[r.URL.Path] = time.Now()
		} else if r.Method != http.MethodPost && strings.Contains(r.URL.Path, "/projects/") {
			m.oldestRead = max(m.oldestRead, sent.Sub(m.readAt[r.URL.Path]))
		}
		return resp, err
	})}
	if limited {
		opts = append(opts, bimplus.WithLimiter(rate.NewLimiter(rate.Every(maxAge*14/100), 1)))
	}
	_, err := plan.Apply(context.Background(), w.Client(opts...), nil)
	return m, err
}

// A benchmark cannot have a fake clock, so this one divides the limit on a read's age,
// and the limiter's wait, by ten. TestRequestsOfApply has the real values.
func BenchmarkApply(b *testing.B) {
	maxAge := roster.RealMaxListAge / 10
	defer roster.SetMaxListAge(roster.SetMaxListAge(maxAge))
	for i, job := range applyJobs {
		for _, limited := range []bool{false, true} {
			if limited && i > 1 {
				continue // They would add seconds, and show nothing new.
			}
			b.Run(fmt.Sprintf("%s/limiter=%v", job.name, limited), func(b *testing.B) {
				requests, oldestRead := 0, time.Duration(0)
				for b.Loop() {
					b.StopTimer()
					w, plan := job.setUp(b)
					b.StartTimer()
					m, err := w.measureApply(plan, limited, maxAge, http.DefaultTransport)
					require.NoError(b, err)
					requests, oldestRead = requests+m.requests, max(oldestRead, m.oldestRead)
					w.Close()
				}
				b.ReportMetric(float64(requests)/float64(b.N), "requests/op")
				b.ReportMetric(float64(oldestRead)/float64(maxAge), "oldest-read/limit")
			})
		}
	}
}

func TestRequestsOfApply(t *testing.T) {
	useRealDelays(t)
	for _, job := range applyJobs {
		for _, limited := range []bool{false, true} {
			w, plan := job.setUp(t)
			outside := newRelay(t)
			synctest.Test(t, func(t *testing.T) {
				m, err := w.measureApply(plan, limited, roster.RealMaxListAge, outside)
				require.NoError(t, err)
				assert.LessOrEqual(t, m.oldestRead, 2*time.Second, job.name)
				if !limited || job.holds == "" { // A limiter adds no request to additions or invitations.
					assert.Equal(t, job.requests, m.requests, job.name)
				}
			})
		}
	}
}
