package bimplus_test

import (
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"path"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus"
)

// A stressServer is a server on which each call has a role of its own, numbered in
// its id. Faults depend on the call and the attempt alone, so scheduling does
// not change them.
type stressServer struct {
	mu                sync.Mutex
	attempts, applied map[uuid.UUID]int
	faults            int
}

func numbered(n int) uuid.UUID { return uuid.UUID{0: 1, 14: byte(n >> 8), 15: byte(n)} }

func (l *stressServer) serve(w http.ResponseWriter, r *http.Request) {
	var body struct{ ID uuid.UUID }
	_ = json.NewDecoder(r.Body).Decode(&body)
	key, err := uuid.Parse(path.Base(r.URL.Path))
	if err != nil {
		key = body.ID
	}
	l.decide(r.Method, key)(w, r)
}

func (l *stressServer) decide(method string, key uuid.UUID) http.HandlerFunc {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.attempts[key]++
	dice := rand.New(rand.NewPCG(uint64(key[14])<<8|uint64(key[15]), uint64(l.attempts[key])))
	var fault http.HandlerFunc
	if dice.IntN(5) == 0 {
		l.faults++
		if dice.IntN(2) == 0 { // before the write
			return []http.HandlerFunc{drop, answer(429, ""), answer(503, ""), answer(403, ""), answer(302, "", "Location", "/")}[dice.IntN(5)]
		}
		fault = []http.HandlerFunc{drop, partialResponse(drop), answer(500, ""), answer(504, ""), answer(200, "<html>")}[dice.IntN(5)]
	}
	reply := answer(200, fmt.Sprintf(`{"id":%q}`, key))
	switch {
	case method == http.MethodDelete && l.applied[key] > 0:
		reply = gone
	case method != http.MethodGet:
		l.applied[key]++
	}
	if fault != nil {
		return fault
	}
	return reply
}

func mixedCall(ctx context.Context, c *bimplus.Client, n int) (kind string, err error) {
	key := numbered(n)
	switch n % 5 {
	case 0:
		return "get", errOf(c.GetRole(ctx, key))
	case 1:
		return "update", errOf(c.UpdateRole(ctx, key, bimplus.RoleInput{Name: "R"}))
	case 2:
		return "delete", c.DeleteRole(ctx, key)
	case 3:
		return "copy", c.CopyTemplateRoles(ctx, roleID, key)
	}
	return "create", errOf(c.CreateRole(ctx, bimplus.RoleInput{ID: key, Name: "R"}))
}

func TestResultsMatchTheServersState(t *testing.T) {
	const calls, callers = 5000, 64
	bothProtocols(t, func(t *testing.T, proto string) {
		l := &stressServer{attempts: map[uuid.UUID]int{}, applied: map[uuid.UUID]int{}}
		srv := listen(t, proto, l.serve)
		c := newClient(t, srv.URL, tunedClient(t, srv), bimplus.WithRetryWait(time.Microsecond, time.Millisecond))
		kinds, errs := make([]string, calls), make([]error, calls)
		var wg sync.WaitGroup
		for caller := range callers {
			wg.Go(func() {
				for n := caller; n < calls; n += callers {
					kinds[n], errs[n] = mixedCall(t.Context(), c, n)
				}
			})
		}
		wg.Wait()

		l.mu.Lock()
		defer l.mu.Unlock()
		var succeeded, unknown, failed, attempts int
		for n, err := range errs {
			applied := l.applied[numbered(n)]
			attempts += l.attempts[numbered(n)]
			if kinds[n] != "update" { // setting the same state again is no second change
				assert.LessOrEqual(t, applied, 1, "%s %d was made twice", kinds[n], n)
			}
			switch {
			case err == nil:
				succeeded++
				assert.True(t, applied > 0 || kinds[n] == "get", "%s %d succeeded, but did not happen", kinds[n], n)
			case isUnknown(err):
				unknown++
				assert.NotEqual(t, "get", kinds[n])
			default:
				failed++
				assert.Zero(t, applied, "%s %d happened, but gave %v", kinds[n], n, err)
			}
		}
		t.Logf("%d attempts, %d faults: %d succeeded, %d unknown, %d failed", attempts, l.faults, succeeded, unknown, failed)
		assert.InDelta(t, 0.2, float64(l.faults)/float64(attempts), 0.02)
		assert.Positive(t, min(succeeded, unknown, failed))
	})
}
