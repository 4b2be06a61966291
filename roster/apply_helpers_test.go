package roster_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
	"github.com/bimplus-go/bimplus/roster"
)

func status(r roster.Result) string {
	switch {
	case r.Err == nil:
		return "done"
	case errors.Is(r.Err, bimplus.ErrOutcomeUnknown):
		return "unknown"
	case errors.Is(r.Err, roster.ErrPartial):
		return "partial"
	case errors.Is(r.Err, roster.ErrNotAttempted):
		return "not attempted"
	case errors.Is(r.Err, roster.ErrStale):
		return "stale"
	}
	return "failed"
}

func statuses(results []roster.Result) (names []string) {
	for _, r := range results {
		names = append(names, status(r))
	}
	return names
}

// useRealDelays gives Apply its real waits and time limits, for a test on a fake clock.
func useRealDelays(t faketest.T) {
	old := roster.SetMaxListAge(roster.RealMaxListAge)
	roster.SetConfirmDelays(true)
	t.Cleanup(func() {
		roster.SetMaxListAge(old)
		roster.SetConfirmDelays(false)
	})
}

// A relay runs functions outside a synctest bubble, one at a time. An open connection
// inside the bubble would stop its clock.
type relay struct {
	mu   sync.Mutex
	work chan func()
	done chan struct{}
}

// newRelay must be called outside the bubble.
func newRelay(t faketest.T) *relay {
	r := &relay{work: make(chan func()), done: make(chan struct{})}
	t.Cleanup(func() { close(r.work) })
	go func() {
		for f := range r.work {
			func() {
				defer func() { r.done <- struct{}{} }() // also if f fails the test
				f()
			}()
		}
	}()
	return r
}

func (r *relay) run(f func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.work <- f
	<-r.done
}

// RoundTrip makes a request outside the bubble.
func (r *relay) RoundTrip(req *http.Request) (resp *http.Response, err error) {
	req = req.Clone(context.Background())
	r.run(func() { resp, _, err = fetchWhole(req) }) //nolint:bodyclose // The caller closes it.
	return resp, err
}

func withTransport(f faketest.Transport) bimplus.Option {
	return bimplus.WithHTTPClient(&http.Client{Transport: f})
}

// fetchWhole makes a request, and keeps the response's body in memory.
func fetchWhole(req *http.Request) (*http.Response, []byte, error) {
	resp, err := http.DefaultTransport.RoundTrip(req)
	if err != nil {
		return nil, nil, err
	}
	defer resp.Body.Close()
	body, err := io.ReadAll(resp.Body)
	whole := *resp
	whole.Body = io.NopCloser(bytes.NewReader(body))
	return &whole, body, err
}

// A slowLimiter makes every request wait for the same time.
type slowLimiter time.Duration

func (d slowLimiter) Wait(context.Context) error {
	time.Sleep(time.Duration(d))
	return nil
}

// applyOnFakeClock applies a plan with Apply's real delays. It calls meanwhile a
// second after the first change has passed BeforeWrite.
func (w *world) applyOnFakeClock(t *testing.T, plan *roster.Plan, meanwhile func(), opts ...bimplus.Option) (results []roster.Result) {
	t.Helper()
	useRealDelays(t)
	outside := newRelay(t)
	synctest.Test(t, func(t *testing.T) {
		var once sync.Once
		results, _ = plan.Apply(t.Context(), w.Client(append(opts, withTransport(outside.RoundTrip))...), &roster.Options{Concurrency: 1, BeforeWrite: func(roster.Change) error {
			once.Do(func() { time.AfterFunc(time.Second, func() { outside.run(meanwhile) }) })
			return nil
		}})
	})
	return results
}

func (w *world) makeTeamAdmin(name string) {
	_, err := w.Client().UpdateTeamMember(w.t.Context(), bimplus.TeamMemberInput{UserID: w.ids[name], Role: bimplus.TeamRoleAdmin, Status: "Active"})
	assert.NoError(w.t, err)
}

// teamRoleOf returns "" for a person who is not in the team.
func (w *world) teamRoleOf(name string) bimplus.TeamRole {
	members, err := w.Client().ListTeamMembers(w.t.Context())
	require.NoError(w.t, err)
	if i := slices.IndexFunc(members, func(m bimplus.TeamMember) bool { return m.User.ID == w.ids[name] }); i >= 0 {
		return members[i].Role
	}
	return ""
}
