package roster

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/team"
)

// Result is the outcome of one change.
type Result struct {
	Change Change
	// Err is nil if the change has been made, by this call or before it.
	Err error
	// Wrote means that this call made the change, or may have. See [Made].
	Wrote bool
	// Unconfirmed means that the server accepted the change, but could not be read
	// afterwards to confirm it. Err is then nil.
	Unconfirmed bool
}

// ErrPartial means that the server kept something other than the change asked for,
// as a one-role server does when it is sent several roles. The person has been
// changed. The message says what they hold, and so does the change that [Made] returns.
var ErrPartial = errors.New("made only in part")

// Apply makes the changes. It always returns a result for each, in the plan's
// order, and an error that wraps theirs if any failed. To finish the job after
// a failure, plan and apply again.
//
// A member who has changed since the plan, or has become a team owner or admin,
// is left alone with [ErrStale]. A project's changes are made in four steps:
//
//  1. invitations, additions, and updates that do not take project admin away;
//  2. updates that do;
//  3. removals;
//  4. the caller's own change.
//
// After each step the project is read again, and that decides the results. If
// a change failed, the later steps get [ErrNotAttempted]. Other projects go on,
// unless the rate limit is used up or ctx ends. A person leaves the team last,
// and only if all their removals were made and they are on no other project.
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
	var errs []error
	for _, r := range results {
		if r.Err != nil {
			errs = append(errs, r.Err)
		}
	}
	if len(errs) > 0 {
		return results, &applyError{errs, len(results)}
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
	a := &applier{reader: r, beforeWrite: opts.BeforeWrite}
	var jobs []team.Job
	if slices.ContainsFunc(p.Changes, func(c Change) bool { return c.Kind == Update }) {
		jobs = append(jobs, a.teamRoles.job(c))
	}
	// Read again who is protected: a saved plan may be old, or be applied by someone else.
	if a.protection, err = readProtection(ctx, r, jobs...); err != nil {
		return err
	}
	a.adminRoles, a.countProgress = adminRoles(nil).with(a.teamRoles.list), r.Counter(len(results))
	return a.applyAll(ctx, results)
}

// An applier holds the state of one call of Apply.
type applier struct {
	protection
	reader       *team.Reader
	teamRoles    teamRoles
	adminRoles   adminRoles
	rateLimitErr atomic.Pointer[error] // set once the rate limit is used up

	callbackMu    sync.Mutex // held while Progress or BeforeWrite runs
	countProgress func()
	beforeWrite   func(Change) error
}

// applyAll sends the invitations, then changes the projects concurrently, and
// last removes people from the team.
func (a *applier) applyAll(ctx context.Context, results []Result) error {
	all := make([]*Result, len(results))
	for i := range results {
		all[i] = &results[i]
	}
	a.invite(ctx, ofKind(all, Invite))
	var jobs []team.Job
	for _, group := range groupBy(ofKind(all, Invite, Add, Update, Remove), func(r *Result) uuid.UUID { return r.Change.Project.ID }) {
		p := &projectApplier{applier: a, id: group[0].Change.Project.ID}
		jobs = append(jobs, func(ctx context.Context) error { p.applyChanges(ctx, group); return nil })
	}
	err := a.reader.Run(ctx, jobs...)
	a.leave(ctx, ofKind(all, Leave), results)
	return err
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

// send calls write, which makes one request for all these changes, and records
// its outcome in the results. It returns false if write was not called.
func (a *applier) send(ctx context.Context, write func() error, results ...*Result) bool {
	err := a.callBeforeWrite(ctx, results)
	if err != nil {
		failAll(results, notAttempted(err))
		return false
	}
	err = a.watchRateLimit(write())
	for _, r := range results {
		r.Err, r.Wrote = err, err == nil || errors.Is(err, bimplus.ErrOutcomeUnknown)
	}
	return true
}

// callBeforeWrite calls [Options.BeforeWrite]. An error means that nothing may be sent.
func (a *applier) callBeforeWrite(ctx context.Context, results []*Result) error {
	a.callbackMu.Lock()
	defer a.callbackMu.Unlock()
	if err := a.stopReason(ctx); err != nil || a.beforeWrite == nil {
		return err
	}
	for _, r := range results {
		if err := a.beforeWrite(r.Change); err != nil {
			return err
		}
	}
	return a.stopReason(ctx)
}

// watchRateLimit returns err, and remembers if it says that the rate limit is used up.
func (a *applier) watchRateLimit(err error) error {
	if apiErr, ok := errors.AsType[*bimplus.APIError](err); ok && errors.Is(apiErr, bimplus.ErrRateLimited) {
		a.rateLimitErr.Store(new(error(apiErr))) // Not err: its ErrOutcomeUnknown applies to one write only.
	}
	return err
}

// stopReason returns an error if no more requests may be sent.
func (a *applier) stopReason(ctx context.Context) error {
	if err := a.rateLimitErr.Load(); err != nil {
		return *err
	}
	return ctx.Err()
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
