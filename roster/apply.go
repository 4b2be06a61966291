package roster

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/clientinfo"
	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/keylock"
	"github.com/bimplus-go/bimplus/internal/team"
)

// Result is the outcome of one change. Err tells what happened:
//
//   - nil: the change has been made, by this call or before it.
//   - [ErrPartial]: the person has been changed, but not as asked.
//   - [bimplus.ErrOutcomeUnknown]: the change was sent, and may have been made. A
//     change that the server accepted, and that no read shows, is one of these.
//   - Any other error, such as [ErrStale] or [ErrNotAttempted]: this call has left
//     the person as they were.
//
// There is one exception. A one-role server keeps only one role for each project
// member. There, our write may undo someone else's change
// that no read has shown. It then looks as if nothing had happened, and the write is
// reported as not made.
type Result struct {
	Change Change
	Err    error
	// Wrote means that this call made the change or a part of it, or may have. See [Made].
	Wrote bool
	// Unconfirmed means that the server accepted the change, but could not be read
	// afterwards to confirm it. Err is then nil.
	Unconfirmed bool
}

// ErrPartial means that the server kept something other than the change asked for,
// as a one-role server does when it is sent several roles. The message says what
// the person has. In a project, so does the change that [Made] returns.
var ErrPartial = errors.New("made only in part")

// Apply makes the changes. It always returns a result for each, in the plan's
// order, and an error that wraps theirs if any failed. To finish the job after
// a failure, plan and apply again.
//
// It first revokes invitations, and a failure there stops nothing. Then people join
// the team or are invited. A person who could not join is added to no project.
// Each project's changes are then made in four steps:
//
//  1. additions, and updates that do not take project admin away;
//  2. updates that do;
//  3. removals;
//  4. the caller's own change.
//
// After each step the project is read again, and that decides the results. If
// a change or an invitation to the project failed, the later steps get
// [ErrNotAttempted]. Other projects go on, unless the rate limit is used up or ctx
// ends. A person leaves the team last, and only if all their removals were made
// and a new read of every project finds them on none.
//
// A member who has changed since the plan is left alone with [ErrStale]. If they
// have become a team owner or admin, the error matches [ErrProtected] too. No
// attempt at an update or a removal is sent on a read that is over two seconds old.
// The API has no version check, so what another process changes within that time
// is overwritten, and so is what a lagging read does not show yet.
//
// Within one process, calls for the same address and team take turns at each
// project, and at the team's members and invitations. They wait until ctx ends.
// [Options.Progress] and [Options.BeforeWrite] run during a turn, so they must
// not call Apply. If the server has accepted one call's change to a person, a later call
// waits up to ten seconds for a read to show it. Overlapping calls send one invitation,
// even if the list of invitations lags.
//
// A read may lag behind a write, so a change that does not show is looked for three
// more times within two seconds. A change that shows is a success, even if its
// response was lost. If the project cannot be read again at all, the server's
// response to each write stands. See [Result].
//
// An update keeps all of the person's groups, and their primary role if it is among
// the new roles. A person's Invites are sent as one invitation, unless they have an
// open one by then. A damaged plan, or one for another team, is refused as a whole.
func (p *Plan) Apply(ctx context.Context, c *bimplus.Client, opts *Options) ([]Result, error) {
	if p == nil {
		return nil, invalid("the plan is nil")
	}
	results := make([]Result, len(p.Changes))
	for i, change := range p.Changes {
		results[i].Change = change
	}
	if err := p.apply(ctx, c, opts.orDefault(), results); err != nil {
		err = notAttempted(err)
		for i := range results {
			results[i].Err = err
		}
		return results, fmt.Errorf("roster: the plan was %w", err)
	}
	var failures []error
	for _, r := range results {
		if r.Err != nil {
			failures = append(failures, r.Err)
		}
	}
	if len(failures) > 0 {
		return results, &applyError{failures, len(results)}
	}
	return results, nil
}

// apply fills in the results. It returns an error only if it could not begin.
func (p *Plan) apply(ctx context.Context, c *bimplus.Client, opts *Options, results []Result) error {
	r, err := opts.reader(c)
	if err != nil {
		return err
	}
	if err := p.validate(c.Team()); err != nil || len(results) == 0 {
		return err
	}
	a := &applier{reader: r, began: time.Now(), beforeWrite: opts.BeforeWrite}
	all := make([]*Result, len(results))
	for i := range results {
		all[i] = &results[i]
	}
	if err := a.begin(ctx, all); err != nil {
		return err
	}
	a.changeProjects(ctx, ofKind(all, Invite, Add, Update, Remove))
	a.leave(ctx, all)
	return nil
}

// An applier holds the state of one call of Apply.
type applier struct {
	protectedUsers
	reader       *team.Reader
	began        time.Time
	teamRoles    teamRoles
	adminRoles   adminRoles
	notJoined    map[uuid.UUID]bool    // the people whose Join failed
	rateLimitErr atomic.Pointer[error] // set once the rate limit is used up

	callbackMu    sync.Mutex // held while Progress or BeforeWrite runs
	countProgress func()
	beforeWrite   func(Change) error
}

// begin reads the team, and makes the changes that come before those in projects.
// Both happen under one lock, so that it sees what an earlier call did to the team.
func (a *applier) begin(ctx context.Context, all []*Result) error {
	if len(ofKind(all, Uninvite, Join, Invite)) > 0 {
		unlock, err := a.lock(ctx, wholeTeam)
		if err != nil {
			return err
		}
		defer unlock()
	}
	var jobs []team.Job
	if len(ofKind(all, Update)) > 0 {
		jobs = append(jobs, a.teamRoles.readJob(a.reader.Client))
	}
	// Read again who is protected: a saved plan may be old, or be applied by someone else.
	if err := a.refreshProtectedUsers(ctx, jobs...); err != nil {
		return err
	}
	a.adminRoles, a.countProgress = adminRoles(nil).with(a.teamRoles.list), a.reader.Counter(len(all))
	a.uninvite(ctx, all)
	a.join(ctx, ofKind(all, Join))
	a.invite(ctx, ofKind(all, Invite))
	return nil
}

func (a *applier) refreshProtectedUsers(ctx context.Context, others ...team.Job) error {
	current, err := readProtectedUsers(ctx, a.reader, others...)
	if err == nil {
		a.protectedUsers = current
	}
	return err
}

// changeProjects works on the projects concurrently.
func (a *applier) changeProjects(ctx context.Context, results []*Result) {
	var jobs []team.Job
	for _, group := range groupBy(results, func(r *Result) uuid.UUID { return r.Change.Project.ID }) {
		p := &projectApplier{applier: a, id: group[0].Change.Project.ID}
		jobs = append(jobs, func(ctx context.Context) error { p.applyChanges(ctx, group); return nil })
	}
	_ = a.reader.Run(ctx, jobs...) // No job returns an error.
}

// locks keeps the calls of Apply in one process apart. Otherwise one call could
// overwrite what another has written since its read. Each goroutine holds one lock
// at a time, so that they cannot deadlock.
var locks keylock.Map[lockKey]

type lockKey struct {
	baseURL, team string
	project       uuid.UUID
}

// wholeTeam stands for the team's members and invitations, in place of a project's id.
var wholeTeam = uuid.Nil

func (a *applier) lockKey(project uuid.UUID) lockKey {
	return lockKey{clientinfo.BaseURL(a.reader.Client), strings.ToLower(a.reader.Client.Team()), project}
}

func (a *applier) lock(ctx context.Context, project uuid.UUID) (unlock func(), err error) {
	if unlock, err = locks.Lock(ctx, a.lockKey(project)); err != nil {
		return nil, fmt.Errorf("waiting for other changes to the team: %w", err)
	}
	return unlock, nil
}

func ofKind(results []*Result, kinds ...Kind) []*Result {
	return slices.DeleteFunc(slices.Clone(results), func(r *Result) bool { return !slices.Contains(kinds, r.Change.Kind) })
}

// reportProgress counts one change as finished, whatever its result.
func (a *applier) reportProgress() {
	a.callbackMu.Lock()
	defer a.callbackMu.Unlock()
	a.countProgress()
}

// skipAll marks the changes as not attempted, and as finished.
func (a *applier) skipAll(results []*Result, cause error) {
	for _, r := range results {
		r.Err = notAttempted(cause)
		a.reportProgress()
	}
}

func failAll(results []*Result, err error) {
	for _, r := range results {
		r.Err = err
	}
}

func anyFailed(results []*Result) bool {
	return slices.ContainsFunc(results, func(r *Result) bool { return r.Err != nil })
}

func notAttempted(cause error) error { return fmt.Errorf("%w: %w", ErrNotAttempted, cause) }
func stale(reason string) error      { return fmt.Errorf("%w: %s", ErrStale, reason) }

// checkUnprotected returns an error if the person has become protected since the plan.
func (p protectedUsers) checkUnprotected(c Change) error {
	if reason := p.reasonToRefuse(c.Kind, c.User.ID); reason != "" {
		return errs.Mark(stale(reason), ErrProtected)
	}
	return nil
}

// An applyError wraps the errors of all failed changes in a message of one line.
type applyError struct {
	errs  []error
	total int
}

func (e *applyError) Error() string {
	first := max(slices.IndexFunc(e.errs, func(err error) bool { return !errors.Is(err, ErrNotAttempted) }), 0)
	return fmt.Sprintf("roster: %d of %d changes are not confirmed; the first cause: %v", len(e.errs), e.total, e.errs[first])
}

func (e *applyError) Unwrap() []error { return e.errs }
