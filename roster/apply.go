package roster

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/team"
)

// Result is what became of a change. A nil Err means that it has been made, by
// this call or before it.
type Result struct {
	Change Change
	Err    error
}

// Apply makes the changes. It always returns a result for each, in the plan's
// order, and an error that wraps theirs if any failed. Planning and applying
// again finishes the job.
//
// A member who has changed since the plan, or has become a team owner or admin,
// is left alone with [ErrStale]. Within a project, additions and updates come
// first, then removals, then the caller's own change. After each of these steps
// the project is read again, and that decides the results; if one failed, the
// later steps get [ErrNotAttempted]. Only a spent rate limit or the end of ctx
// stops other projects.
func (p *Plan) Apply(ctx context.Context, c *bimplus.Client, opts *Options) ([]Result, error) {
	if p == nil {
		return nil, invalid("the plan is nil")
	}
	results := make([]Result, len(p.Changes))
	for i, change := range p.Changes {
		results[i].Change = change
	}
	if err := p.apply(ctx, c, opts, results); err != nil {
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
	// A saved plan may be old, or be applied by someone else.
	_, g, err := readPeople(ctx, r)
	if err != nil {
		return err
	}
	a := &applier{guards: g, reader: r, step: r.Counter(len(results))}
	var jobs []team.Job
	byProject := map[uuid.UUID]*projectRun{}
	for i, change := range p.Changes {
		run := byProject[change.Project.ID]
		if run == nil {
			run = &projectRun{applier: a, id: change.Project.ID}
			byProject[run.id] = run
			jobs = append(jobs, func(ctx context.Context) error { run.run(ctx); return nil })
		}
		run.queue(&results[i])
	}
	return r.Run(ctx, jobs...)
}

// check refuses a plan that NewPlan could not have made for the team.
func (p *Plan) check(slug string) error {
	if p.Team != slug {
		return fmt.Errorf("%w: it is for team %q, and the client for %q", bimplus.ErrInvalidInput, p.Team, slug)
	}
	seen := make(map[[2]uuid.UUID]bool, len(p.Changes))
	for i, c := range p.Changes {
		key := [2]uuid.UUID{c.Project.ID, c.User.ID}
		var fault string
		switch {
		case c.Kind != Add && c.Kind != Update && c.Kind != Remove:
			fault = fmt.Sprintf("has the unknown kind %q", c.Kind)
		case slices.Contains(key[:], uuid.Nil) || slices.Contains(roleIDs(c.To), uuid.Nil):
			fault = "lacks the id of its project, its user or a role"
		case (c.Kind == Remove) != (len(c.To) == 0):
			fault = "has roles in To that do not fit its kind"
		case seen[key]:
			fault = "is the second for its person and project"
		default:
			seen[key] = true
			continue
		}
		return fmt.Errorf("%w: Changes[%d] %s", bimplus.ErrInvalidInput, i, fault)
	}
	return nil
}

// An applier is what the projects of one Apply share.
type applier struct {
	guards
	reader  *team.Reader
	step    func()
	limited atomic.Pointer[error]
}

// note watches an error for a spent rate limit, and passes it on.
func (a *applier) note(err error) error {
	if apiErr, ok := errors.AsType[*bimplus.APIError](err); ok && errors.Is(apiErr, bimplus.ErrRateLimited) {
		a.limited.Store(new(error(apiErr))) // not err, whose unknown outcome is its own
	}
	return err
}

// halted returns the reason to send nothing more, if there is one.
func (a *applier) halted(ctx context.Context) error {
	if err := a.limited.Load(); err != nil {
		return *err
	}
	return ctx.Err()
}

func notAttempted(cause error) error { return fmt.Errorf("%w: %w", ErrNotAttempted, cause) }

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
