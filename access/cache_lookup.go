package access

import (
	"context"
	"fmt"
	"strings"
	"sync"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/team"
)

// A directory is a Cache's view of the team: a snapshot with nobody on any project.
type directory struct {
	*Snapshot
	byEmail map[string][]index
}

func emailKey(email string) string { return strings.ToLower(strings.TrimSpace(email)) }

// A crew is the roles of each member of a project, by user id.
type crew map[uuid.UUID][]bimplus.RoleRef

// A question gathers what one call of a Cache needs from its slots. Each step
// tries hit before fill, because the function that fill takes is an allocation.
type question struct {
	*directory
	cache *Cache
	asked instant
}

func (c *Cache) ask(ctx context.Context) (question, error) {
	switch {
	case c == nil || (c.reader == nil && c.invalid == nil):
		return question{}, fmt.Errorf("access: %w: make the Cache with NewCache", bimplus.ErrInvalidInput)
	case c.invalid != nil:
		return question{}, fmt.Errorf("access: %w", c.invalid)
	}
	asked, s := c.pacer.now(), c.team.Load()
	r := s.hit(&c.pacer, asked)
	if r == nil {
		var err error
		if r, err = s.fill(ctx, &c.pacer, asked, c.readDirectory); err != nil {
			return question{}, fmt.Errorf("access: %w", err)
		}
	}
	return question{&r.value, c, asked}, nil
}

// eachRole visits the roles that are held at a seat.
func (q question) eachRole(ctx context.Context, at seat, visit func(*role)) (err error) {
	c, project := q.cache, &q.projects[at.project]
	s := c.projects.slot(project.ID)
	members := s.hit(&c.pacer, q.asked)
	if members == nil {
		members, err = s.fill(ctx, &c.pacer, q.asked, func(ctx context.Context) (crew, error) { return c.readCrew(ctx, *project) })
		if err != nil {
			return fmt.Errorf("access: %w", err)
		}
	}
	for _, ref := range members.value[q.people[at.person].User.ID] {
		held := q.roles[ref.ID]
		if held == nil {
			if held, err = q.unlistedRole(ctx, ref, project.Name); err != nil {
				return fmt.Errorf("access: %w", err)
			}
		}
		visit(held)
	}
	return nil
}

func (q question) unlistedRole(ctx context.Context, ref bimplus.RoleRef, project string) (_ *role, err error) {
	if known := teamRoles[ref.ID]; known != nil {
		return known, nil
	}
	c := q.cache
	s := c.roles.slot(ref.ID)
	r := s.hit(&c.pacer, q.asked)
	if r == nil {
		r, err = s.fill(ctx, &c.pacer, q.asked, func(ctx context.Context) (role, error) { return readRole(ctx, c.reader.Client, ref, project) })
		if err != nil {
			return nil, err
		}
	}
	return &r.value, nil
}

func (c *Cache) readDirectory(ctx context.Context) (directory, error) {
	s, err := readTeam(ctx, c.reader, &Options{RequireAdmin: c.requireAdmin})
	if err != nil {
		return directory{}, err
	}
	d := directory{s, make(map[string][]index, len(s.people))}
	for i, m := range s.people {
		if key := emailKey(m.User.Email); key != "" {
			d.byEmail[key] = append(d.byEmail[key], index(i))
		}
	}
	c.projects.sweep(&c.pacer)
	c.roles.sweep(&c.pacer)
	return d, nil
}

func (c *Cache) readCrew(ctx context.Context, project bimplus.Project) (crew, error) {
	members, err := c.reader.Members(ctx, project.ID)
	if err != nil {
		return nil, fmt.Errorf("reading project %q: %w", project.Name, err)
	}
	roles := make(crew, len(members))
	for _, m := range members {
		roles[m.User.ID] = team.Roles(m)
	}
	return roles, nil
}

// A shelf has a slot for each id.
type shelf[T any] struct {
	slots sync.Map // uuid.UUID to *slot[T]
}

func (sh *shelf[T]) slot(id uuid.UUID) *slot[T] {
	s, found := sh.slots.Load(id)
	if !found {
		s, _ = sh.slots.LoadOrStore(id, &slot[T]{})
	}
	return s.(*slot[T])
}

// sweep frees the results that are too old to use, such as those of deleted
// projects. It leaves the slots, which are small and know their pauses.
func (sh *shelf[T]) sweep(p *pacer) {
	now := p.now()
	for _, s := range sh.slots.Range {
		kept := &s.(*slot[T]).kept
		if r := kept.Load(); r != nil && now-r.began >= p.maxAge {
			kept.CompareAndSwap(r, nil)
		}
	}
}
