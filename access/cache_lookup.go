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

// A teamState is a Cache's view of the team: a snapshot with nobody on any project.
type teamState struct {
	*Snapshot
	byEmail map[string][]index
}

func emailKey(email string) string { return strings.ToLower(strings.TrimSpace(email)) }

// A rolesByUser is the roles of each member of a project, by user id.
type rolesByUser map[uuid.UUID][]bimplus.RoleRef

// A lookup gathers what one call of a Cache needs from its slots. Each step
// tries hit before fill, because the function that fill takes is an allocation.
type lookup struct {
	*teamState
	cache *Cache
	asked instant
}

func (c *Cache) newLookup(ctx context.Context) (lookup, error) {
	switch {
	case c == nil || (c.reader == nil && c.invalid == nil):
		return lookup{}, fmt.Errorf("access: %w: make the Cache with NewCache", bimplus.ErrInvalidInput)
	case c.invalid != nil:
		return lookup{}, fmt.Errorf("access: %w", c.invalid)
	}
	asked, s := c.refreshPolicy.now(), c.team.Load()
	r := s.hit(&c.refreshPolicy, asked)
	if r == nil {
		var err error
		if r, err = s.fill(ctx, &c.refreshPolicy, asked, c.readTeamState); err != nil {
			return lookup{}, fmt.Errorf("access: %w", err)
		}
	}
	return lookup{&r.value, c, asked}, nil
}

// eachRole visits the roles that are held at a seat.
func (q lookup) eachRole(ctx context.Context, key memberKey, visit func(*role)) (err error) {
	c, project := q.cache, &q.projects[key.project]
	s := c.projects.cacheEntry(project.ID)
	members := s.hit(&c.refreshPolicy, q.asked)
	if members == nil {
		members, err = s.fill(ctx, &c.refreshPolicy, q.asked, func(ctx context.Context) (rolesByUser, error) { return c.readProject(ctx, *project) })
		if err != nil {
			return fmt.Errorf("access: %w", err)
		}
	}
	for _, ref := range members.value[q.people[key.person].User.ID] {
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

func (q lookup) unlistedRole(ctx context.Context, ref bimplus.RoleRef, project string) (_ *role, err error) {
	if known := teamWideRoles[ref.ID]; known != nil {
		return known, nil
	}
	c := q.cache
	s := c.roles.cacheEntry(ref.ID)
	r := s.hit(&c.refreshPolicy, q.asked)
	if r == nil {
		r, err = s.fill(ctx, &c.refreshPolicy, q.asked, func(ctx context.Context) (role, error) { return readRole(ctx, c.reader.Client, ref, project) })
		if err != nil {
			return nil, err
		}
	}
	return &r.value, nil
}

func (c *Cache) readTeamState(ctx context.Context) (teamState, error) {
	s, err := readTeam(ctx, c.reader, &Options{RequireAdmin: c.requireAdmin})
	if err != nil {
		return teamState{}, err
	}
	d := teamState{s, make(map[string][]index, len(s.people))}
	for i, m := range s.people {
		if key := emailKey(m.User.Email); key != "" {
			d.byEmail[key] = append(d.byEmail[key], index(i))
		}
	}
	c.projects.freeExpired(&c.refreshPolicy)
	c.roles.freeExpired(&c.refreshPolicy)
	return d, nil
}

func (c *Cache) readProject(ctx context.Context, project bimplus.Project) (rolesByUser, error) {
	members, err := c.reader.Members(ctx, project.ID)
	if err != nil {
		return nil, fmt.Errorf("reading project %q: %w", project.Name, err)
	}
	roles := make(rolesByUser, len(members))
	for _, m := range members {
		roles[m.User.ID] = team.Roles(m)
	}
	return roles, nil
}

// A entryMap has a slot for each id.
type entryMap[T any] struct {
	entries sync.Map // uuid.UUID to *slot[T]
}

func (sh *entryMap[T]) cacheEntry(id uuid.UUID) *cacheEntry[T] {
	s, found := sh.entries.Load(id)
	if !found {
		s, _ = sh.entries.LoadOrStore(id, &cacheEntry[T]{})
	}
	return s.(*cacheEntry[T])
}

// freeExpired frees the results that are too old to use, such as those of deleted
// projects. It leaves the slots, which are small and know their pauses.
func (sh *entryMap[T]) freeExpired(p *refreshPolicy) {
	now := p.now()
	for _, s := range sh.entries.Range {
		cached := &s.(*cacheEntry[T]).cached
		if r := cached.Load(); r != nil && now-r.began >= p.maxAge {
			cached.CompareAndSwap(r, nil)
		}
	}
}
