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

// Result is what became of a change.
type Result struct {
	Change Change
	// Err is nil if the change has been made, by this call or before it.
	Err error
	// Wrote means that this call made the change, or may have. See [Made].
	Wrote bool
}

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
// a change failed, the later steps get [ErrNotAttempted]. Only a spent rate
// limit or the end of ctx stops other projects. A person leaves the team last,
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

// apply returns an error only if it could not begin.
func (p *Plan) apply(ctx context.Context, c *bimplus.Client, opts *Options, results []Result) error {
	r, err := opts.reader(c)
	if err != nil {
		return err
	}
	if err := p.check(c.Team()); err != nil || len(results) == 0 {
		return err
	}
	a := &applier{reader: r, beforeWrite: opts.BeforeWrite}
	var jobs []team.Job
	if slices.ContainsFunc(p.Changes, func(c Change) bool { return c.Kind == Update }) {
		jobs = append(jobs, a.teamRoles.job(c))
	}
	// A saved plan may be old, or be applied by someone else.
	if a.protection, err = readProtection(ctx, r, jobs...); err != nil {
		return err
	}
	a.adminRoles, a.count = adminRoles(nil).with(a.teamRoles.list), r.Counter(len(results))
	return a.run(ctx, results)
}

// An applier is what the projects of one Apply share.
type applier struct {
	protection
	reader       *team.Reader
	teamRoles    teamRoles
	adminRoles   adminRoles
	rateLimitErr atomic.Pointer[error]

	callbacks   sync.Mutex // the caller's functions run one at a time
	count       func()
	beforeWrite func(Change) error
}

func (a *applier) run(ctx context.Context, results []Result) error {
	var (
		invites, leaves []*Result
		jobs            []team.Job
		byProject       = map[uuid.UUID]*projectApplier{}
	)
	for i := range results {
		r := &results[i]
		switch r.Change.Kind {
		case Leave:
			leaves = append(leaves, r)
			continue
		case Invite:
			invites = append(invites, r)
		}
		run := byProject[r.Change.Project.ID]
		if run == nil {
			run = &projectApplier{applier: a, id: r.Change.Project.ID}
			byProject[run.id] = run
			jobs = append(jobs, func(ctx context.Context) error { run.run(ctx); return nil })
		}
		run.results = append(run.results, r)
	}
	a.invite(ctx, invites)
	err := a.reader.Run(ctx, jobs...)
	a.leave(ctx, leaves, results)
	return err
}

// step counts a change as dealt with.
func (a *applier) step() {
	a.callbacks.Lock()
	defer a.callbacks.Unlock()
	a.count()
}

// send makes one request for the changes, and reports whether it did.
func (a *applier) send(ctx context.Context, write func() error, results ...*Result) bool {
	err := a.callBeforeWrite(ctx, results)
	if err != nil {
		fail(results, notAttempted(err))
		return false
	}
	err = a.watchRateLimit(write())
	for _, r := range results {
		r.Err, r.Wrote = err, err == nil || errors.Is(err, bimplus.ErrOutcomeUnknown)
	}
	return true
}

// announce tells BeforeWrite, and returns the reason, if any, not to write.
func (a *applier) callBeforeWrite(ctx context.Context, results []*Result) error {
	a.callbacks.Lock()
	defer a.callbacks.Unlock()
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

// note watches an error for a spent rate limit, and passes it on.
func (a *applier) watchRateLimit(err error) error {
	if apiErr, ok := errors.AsType[*bimplus.APIError](err); ok && errors.Is(apiErr, bimplus.ErrRateLimited) {
		a.rateLimitErr.Store(new(error(apiErr))) // not err, whose unknown outcome is its own
	}
	return err
}

// halted returns the reason to send nothing more, if there is one.
func (a *applier) stopReason(ctx context.Context) error {
	if err := a.rateLimitErr.Load(); err != nil {
		return *err
	}
	return ctx.Err()
}

func fail(results []*Result, err error) {
	for _, r := range results {
		r.Err = err
	}
}

func anyFailed(results []*Result) bool {
	return slices.ContainsFunc(results, func(r *Result) bool { return r.Err != nil })
}

func notAttempted(cause error) error { return fmt.Errorf("%w: %w", ErrNotAttempted, cause) }
func stale(reason string) error      { return fmt.Errorf("%w: %s", ErrStale, reason) }

// applyError stays one line, however many changes failed.
type applyError struct {
	errs  []error
	total int
}

func (e *applyError) Error() string {
	first := max(slices.IndexFunc(e.errs, func(err error) bool { return !errors.Is(err, ErrNotAttempted) }), 0)
	return fmt.Sprintf("roster: %d of %d changes are not confirmed; the first cause: %v", len(e.errs), e.total, e.errs[first])
}

func (e *applyError) Unwrap() []error { return e.errs }
