package roster_test

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
	"github.com/bimplus-go/bimplus/internal/testkit/proptest"
	"github.com/bimplus-go/bimplus/roster"
)

// TestResultsAreTrue applies random plans at the same time, under faults, lagging
// reads and the changes of a second admin. It holds each result against what the
// server saw, and then undoes each call. To search further, add -rapid.checks 5000.
func TestResultsAreTrue(t *testing.T) {
	useRealDelays(t)
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		proptest.Check(t, func(t *rapid.T) {
			w := drawModelTeam(t, opts)
			var calls []*modelCall
			for i := range rapid.IntRange(1, 3).Draw(t, "calls") {
				calls = append(calls, drawModelCall(t, w, fmt.Sprint("call ", i+1)))
			}
			if rapid.IntRange(0, 3).Draw(t, "d becomes a team admin") == 3 {
				w.makeTeamAdmin("d")
			}
			m := newModelServer(w)
			m.seed = rapid.Uint64().Draw(t, "seed")
			m.faultRate = rapid.SampledFrom([]float64{0.4, 0, 0.15}).Draw(t, "fault rate")
			m.lag = rapid.SampledFrom([]time.Duration{0, 3 * time.Second, 0, time.Second, time.Minute}).Draw(t, "lag")
			edits := rapid.SliceOfN(rapid.Custom(drawModelEdit), 0, 4).Draw(t, "second admin")

			rapid.SyncTest(t, func(*rapid.T) {
				var wg sync.WaitGroup
				for _, call := range calls {
					wg.Go(func() { call.run(m) })
				}
				for _, edit := range edits {
					wg.Go(func() { edit.run(m) })
				}
				wg.Wait()
			})
			for _, c := range m.changes {
				t.Logf("%s %s: %s: %q -> %q", c.at.Format("04:05.000"), c.actor, c.key, c.before, c.after)
			}
			m.checkWrites(t, calls)
			for _, call := range calls {
				m.checkResults(t, call)
			}
			m.faultRate, m.lag = 0, 0
			for _, call := range rapid.Permutation(calls).Draw(t, "order of undo") {
				m.checkUndo(t, call, rapid.IntRange(0, 3).Draw(t, "undo from the journal") == 3)
			}
		})
	})
}

var (
	modelMember = rapid.StringMatching(`[PQ] (a|b|c|d|admin|owner)`)
	modelRoles  = rapid.SampledFrom([]string{"Admin,Viewer", "Viewer", "Editor", "Admin", "Viewer,Editor", "Editor,Admin,Viewer"})
	modelGroups = rapid.SliceOfNDistinct(rapid.SampledFrom([]uuid.UUID{{1}, {2}}), 0, 2, rapid.ID)
)

func drawModelTeam(t *rapid.T, opts []bimplustest.Option) *world {
	w := newWorld(t, opts)
	w.ids["account"] = w.AddAccount("account@example.com").ID
	w.inviteDirectly("b@example.com")
	team := rolesByMember(rapid.MapOfN(modelMember, modelRoles, 3, 10).Draw(t, "team"))
	for _, member := range slices.Sorted(maps.Keys(team)) {
		w.set(member + " " + team[member])
		w.SetGroups(w.ids[member[:1]], w.ids[member[2:]], modelGroups.Draw(t, "groups")...)
	}
	return w
}

// A modelCall is one call of Apply.
type modelCall struct {
	name                   string
	plan                   *roster.Plan
	delay, timeout         time.Duration
	limiterWait, retryWait time.Duration

	began, ended time.Time
	journal      []roster.Change
	results      []roster.Result
}

func drawModelCall(t *rapid.T, w *world, name string) *modelCall {
	duration := func(label string, milliseconds ...int) time.Duration {
		return time.Duration(rapid.SampledFrom(milliseconds).Draw(t, label)) * time.Millisecond
	}
	call := &modelCall{
		name: name, delay: duration("delay", 0, 300, 1500, 4000), timeout: duration("timeout", 1e7, 1e7, 1e7, 2500, 6000),
		limiterWait: duration("limiter", 0, 0, 700, 2500), retryWait: duration("retry wait", 3000, 100),
	}
	wanted := rolesByMember(rapid.MapOfN(modelMember, modelRoles, 1, 6).Draw(t, "roster"))
	switch rapid.SampledFrom([]string{"roster", "roster", "roster", "onboard", "offboard"}).Draw(t, "job") {
	case "roster":
		call.plan = w.plan(&roster.Options{Prune: rapid.Bool().Draw(t, "prune"), KeepRoles: rapid.Bool().Draw(t, "keep roles")}, wanted.lines()...)
	case "onboard":
		wanted["P account"], wanted["Q stranger"] = modelRoles.Draw(t, "account"), "Editor"
		call.plan = w.plan(&roster.Options{Invite: true, AddAccounts: true}, wanted.lines()...)
	case "offboard":
		leaver := rapid.SampledFrom([]string{"b", "d"}).Draw(t, "leaver") + "@example.com"
		call.plan = w.must(roster.Offboard(t.Context(), w.client, leaver, &roster.Options{FromTeam: true, RevokeInvitations: true}))
	}
	return call
}

func (c *modelCall) run(m *modelServer) {
	time.Sleep(c.delay)
	ctx, cancel := context.WithTimeout(context.Background(), c.timeout)
	defer cancel()
	client := m.Client(m.transport(c.name), bimplus.WithLimiter(slowLimiter(c.limiterWait)),
		bimplus.WithMaxRetries(2), bimplus.WithRetryWait(c.retryWait, c.retryWait))
	c.began = time.Now()
	c.results, _ = c.plan.Apply(ctx, client, &roster.Options{BeforeWrite: func(change roster.Change) error {
		c.journal = append(c.journal, change)
		return nil
	}})
	c.ended = time.Now()
}

const secondAdmin = "the second admin"

// A modelEdit is a change that the second admin makes in the portal.
type modelEdit struct {
	At     time.Duration
	Member string
	Roles  string // empty takes the person off the project
	Groups []uuid.UUID
}

func drawModelEdit(t *rapid.T) modelEdit {
	return modelEdit{
		At:     time.Duration(rapid.IntRange(1, 60).Draw(t, "at"))*200*time.Millisecond + time.Millisecond,
		Member: rapid.StringMatching(`[PQ] [abcd]`).Draw(t, "member"),
		Roles:  rapid.OneOf(modelRoles, rapid.Just("")).Draw(t, "roles"),
		Groups: modelGroups.Draw(t, "groups"),
	}
}

func (e modelEdit) run(m *modelServer) {
	time.Sleep(e.At)
	now, project, user := time.Now(), m.ids[e.Member[:1]], m.ids[e.Member[2:]]
	m.outside.run(func() {
		switch {
		case m.current()["team "+e.Member[2:]] != "Member":
			return
		case e.Roles == "":
			_ = m.client.RemoveProjectMember(context.Background(), project, bimplus.ProjectMember{User: bimplus.User{ID: user}}) // They may not be on it.
		default:
			m.set(e.Member + " " + e.Roles)
			m.SetGroups(project, user, e.Groups...)
		}
		m.record(secondAdmin, m.membersPath(project), now)
	})
}

// keyOfChange returns the key in an accessState that a change is about.
func keyOfChange(c roster.Change) string {
	switch name := shortName(c.User.Email); c.Kind {
	case roster.Invite:
		return "invited " + name
	case roster.Uninvite:
		return "open " + c.InvitationID.String()
	case roster.Join, roster.Leave:
		return "team " + name
	default:
		return c.Project.Name + " " + name
	}
}

// isMadeIn reports whether the state has what a change asks for.
func isMadeIn(state accessState, c roster.Change) bool {
	switch value := state[keyOfChange(c)]; c.Kind {
	case roster.Invite:
		return value != ""
	case roster.Join:
		return value == string(c.TeamRole)
	case roster.Add, roster.Update:
		roles, _, _ := strings.Cut(value, " ")
		return slices.Equal(slices.Sorted(strings.SplitSeq(roles, ",")), slices.Sorted(strings.SplitSeq(describeAccess(c.To), ",")))
	default:
		return value == ""
	}
}

func anyUnseen(changes []serverChange) bool {
	return slices.ContainsFunc(changes, func(c serverChange) bool { return c.unseen })
}

// checkWrites checks the rules that hold whatever the calls reported.
func (m *modelServer) checkWrites(t *rapid.T, list []*modelCall) {
	calls := map[string]modelCall{}
	for _, call := range list {
		calls[call.name] = *call
	}
	require.Empty(t, m.oldWrites)
	previous := map[string]serverChange{}
	for _, c := range m.changes {
		last := previous[c.key]
		if previous[c.key] = c; c.actor == secondAdmin {
			continue
		}
		require.NotContains(t, []string{"Owner", "Admin"}, m.history[0].state["team "+strings.Fields(c.key)[1]], "a protected person was changed: %+v", c)
		require.False(t, c.direct && last.direct && last.actor == c.actor, "a write was made twice: %+v", c)
		// Under lag, a call knows of another's write only if the server's response to it arrived.
		if m.lag == 0 || (m.lag < time.Minute && m.faultRate == 0 && calls[last.actor].timeout > time.Minute) {
			require.False(t, c.direct && last.direct && c.unseen && last.actor != secondAdmin, "a call overwrote another: %+v", c)
			if m.lag == 0 || calls[c.actor].began.Before(last.at) {
				require.False(t, strings.HasPrefix(c.key, "invited") && c.before != "", "a person was invited twice: %+v", c)
			}
		}
	}
}

func (m *modelServer) checkResults(t *rapid.T, call *modelCall) {
	require.Len(t, call.results, len(call.plan.Changes))
	during := m.history[m.indexAt(call.began.Add(-m.lag-1)) : m.indexAt(call.ended)+1]
	wasEverMade := func(c roster.Change) bool {
		return slices.ContainsFunc(during, func(s snapshot) bool { return isMadeIn(s.state, c) })
	}
	reported := map[string]bool{}
	for _, r := range call.results {
		key := keyOfChange(r.Change)
		reported[key] = true
		own, others := m.changesOf(key, call.name)
		own = slices.DeleteFunc(own, func(c serverChange) bool { return !c.direct })
		about := fmt.Sprintf("%s: %v is %s (%v), and the server saw %+v", call.name, r.Change, status(r), r.Err, own)

		// A write that lands on a change which no read has shown cannot know what it replaced.
		require.True(t, r.Wrote || len(own) == 0 || anyUnseen(own), "failed and skipped mean unchanged: %s", about)
		require.False(t, r.Unconfirmed && r.Err != nil, about)
		switch status(r) {
		case "done":
			require.True(t, wasEverMade(r.Change), "done means made: %s", about)
			require.True(t, len(others) > 0 || isMadeIn(m.current(), r.Change), "done means made: %s", about)
		case "partial":
			require.True(t, r.Wrote && len(own)+len(others) > 0, "partial means changed: %s", about)
			kept := roster.Made([]roster.Result{r})[0]
			require.True(t, wasEverMade(kept), "Made has what was kept: %s", about)
			require.ErrorContains(t, r.Err, "holds "+kept.To[0].Name)
		case "unknown":
			require.True(t, r.Wrote, about)
			require.True(t, m.faultRate > 0 || m.lag > 0 || len(others) > 0 || call.ended.Sub(call.began) >= call.timeout, "nothing went wrong: %s", about)
		default:
			require.False(t, r.Wrote, "failed and skipped mean unchanged: %s", about)
		}
	}
	for _, c := range m.changes {
		if c.actor == call.name && !strings.HasPrefix(c.key, "open") { // An invitation's id is not known beforehand.
			require.True(t, (c.direct && reported[c.key]) || (!c.direct && c.unseen), "no result reports %+v", c)
		}
	}
}

// checkUndo undoes one call, with no faults and no lag.
func (m *modelServer) checkUndo(t *rapid.T, call *modelCall, fromJournal bool) {
	made := roster.Made(call.results)
	if fromJournal {
		made = call.journal
	}
	undo := m.undo(made)
	before := m.current()
	m.apply(undo)
	changesBefore := m.changes
	m.record("undo", "", m.history[len(m.history)-1].since)

	for _, key := range keysOfBoth(before, m.current()) {
		if before[key] != m.current()[key] {
			require.True(t, slices.ContainsFunc(made, func(c roster.Change) bool { return keyOfChange(c) == key && isMadeIn(before, c) }),
				"the undo of %s changed %s, which did not have what the call gave it", call.name, key)
		}
	}
	for _, r := range call.results {
		key := keyOfChange(r.Change)
		all := slices.DeleteFunc(slices.Clone(changesBefore), func(c serverChange) bool { return c.key != key })
		first := slices.IndexFunc(all, func(c serverChange) bool { return c.actor == call.name })
		if first < 0 || first != len(all)-1 || all[first].unseen {
			continue // The call changed nothing, someone has touched the person since, or the call could not see what it replaced.
		}
		var kinds []roster.SkipKind
		for _, s := range undo.Skipped {
			if s.User.Email == r.Change.User.Email && s.Project.ID == r.Change.Project.ID {
				kinds = append(kinds, s.Kind)
			}
		}
		about := fmt.Sprintf("%s: %v was %s, and its undo is\n%v", call.name, r.Change, status(r), undo)
		switch kind := r.Change.Kind; {
		case kind != roster.Add && kind != roster.Update && kind != roster.Remove:
			require.Contains(t, kinds, roster.SkipIrreversible, about)
		case m.current()["team "+shortName(r.Change.User.Email)] == "":
			require.Contains(t, kinds, roster.SkipNotInTeam, about)
		case !isMadeIn(before, r.Change) && slices.Contains(kinds, roster.SkipUncertain):
			require.True(t, fromJournal || status(r) == "unknown", "undo should be sure: %s", about)
		default:
			require.Equal(t, all[first].before, m.current()[key], "undo restores: %s", about)
		}
	}
}
