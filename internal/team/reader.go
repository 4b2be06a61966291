// Package team reads a team's people and projects, for access and roster.
package team

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/google/uuid"
	"golang.org/x/sync/errgroup"

	"github.com/bimplus-go/bimplus"
)

// A Reader makes a bounded number of requests at a time.
type Reader struct {
	Client      *bimplus.Client
	Concurrency int
	progress    func(done, total int)
}

// NewReader checks the options that access and roster share.
func NewReader(c *bimplus.Client, concurrency int, progress func(done, total int)) (*Reader, error) {
	if c == nil {
		return nil, fmt.Errorf("%w: client is nil", bimplus.ErrInvalidInput)
	}
	if concurrency < 0 {
		return nil, fmt.Errorf("%w: Options.Concurrency is negative", bimplus.ErrInvalidInput)
	}
	return &Reader{c, cmp.Or(concurrency, 8), progress}, nil
}

// A Job is a piece of work for [Reader.Run], usually one request.
type Job func(context.Context) error

// Into returns a Job that stores the result of call. An error says what was being read.
func Into[T any](result *T, what string, call func(context.Context) (T, error)) Job {
	return func(ctx context.Context) (err error) {
		if *result, err = call(ctx); err != nil {
			return fmt.Errorf("reading %s: %w", what, err)
		}
		return nil
	}
}

// Run runs the jobs concurrently, and stops at the first error.
func (r *Reader) Run(ctx context.Context, jobs ...Job) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(r.Concurrency)
	for _, job := range jobs {
		group.Go(func() error { return job(ctx) }) // Once ctx has ended, the client sends nothing.
	}
	return group.Wait()
}

// StopsAllReads reports whether a read failed in a way that would fail every other read
// too, so that it is useless to skip this one and go on.
func StopsAllReads(ctx context.Context, err error) bool {
	return err != nil && (ctx.Err() != nil || errors.Is(err, bimplus.ErrUnauthorized) || errors.Is(err, bimplus.ErrRateLimited))
}

// Counter reports a progress of 0 out of total. It returns a function that reports
// one more step as done. Reports never overlap.
func (r *Reader) Counter(total int) func() {
	if r.progress == nil {
		return func() {}
	}
	var mu sync.Mutex
	done := 0
	r.progress(done, total)
	return func() {
		mu.Lock()
		defer mu.Unlock()
		done++
		r.progress(done, total)
	}
}

// Project is a project with its members.
type Project struct {
	bimplus.Project
	Members []bimplus.ProjectMember
}

// Projects reads each project's members.
func (r *Reader) Projects(ctx context.Context, list []bimplus.Project) ([]Project, error) {
	projects := make([]Project, len(list))
	err := r.EachProject(ctx, list, func(_ context.Context, i int, p Project) error {
		projects[i] = p
		return nil
	})
	if err != nil {
		return nil, err
	}
	return projects, nil
}

// EachProject reads the projects' members concurrently. It calls use with each
// project and its index in list. use may make further requests.
func (r *Reader) EachProject(ctx context.Context, list []bimplus.Project, use func(context.Context, int, Project) error) error {
	jobs := make([]Job, len(list))
	reportProgress := r.Counter(len(list))
	for i, p := range list {
		jobs[i] = func(ctx context.Context) error {
			members, err := r.Members(ctx, p.ID)
			if err == nil {
				err = use(ctx, i, Project{p, members})
			}
			if err != nil {
				return fmt.Errorf("reading project %q: %w", p.Name, err)
			}
			reportProgress()
			return nil
		}
	}
	return r.Run(ctx, jobs...)
}

// Members lists a project's members, each once. A person whom the server lists
// twice, as the vendor's example does, gets the roles and groups of both entries.
func (r *Reader) Members(ctx context.Context, projectID uuid.UUID) ([]bimplus.ProjectMember, error) {
	listed, err := r.Client.ListProjectMembers(ctx, projectID)
	if err != nil {
		return nil, err
	}
	members := listed[:0]
	position := make(map[uuid.UUID]int, len(listed))
	for _, m := range listed {
		if i, seen := position[m.User.ID]; seen {
			merge(&members[i], m)
			continue
		}
		position[m.User.ID] = len(members)
		members = append(members, m)
	}
	return members, nil
}
