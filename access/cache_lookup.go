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
	byEmail map[string][]int32
}

func emailKey(email string) string { return strings.ToLower(strings.TrimSpace(email)) }

// rolesByUser has the roles of each member of a project.
type rolesByUser map[uuid.UUID][]bimplus.RoleRef

// A lookup gathers what one call of a Cache needs from its entries. Each step
// tries peek before get, because the closure that get takes must be allocated.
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
	r := s.peek(&c.refreshPolicy, asked)
	if r == nil {
		var err error
		if r, err = s.get(ctx, &c.refreshPolicy, asked, c.readTeamState); err != nil {
			return lookup{}, fmt.Errorf("access: %w", err)
		}
	}
	return lookup{&r.value, c, asked}, nil
}

// eachRole calls visit for each role that a person holds in a project.
func (l lookup) eachRole(ctx context.Context, key memberKey, visit func(*role)) (err error) {
	c, project := l.cache, &l.projects[key.project]
	s := c.projects.entry(project.ID)
	members := s.peek(&c.refreshPolicy, l.asked)
	if members == nil {
		members, err = s.get(ctx, &c.refreshPolicy, l.asked, func(ctx context.Context) (rolesByUser, error) { return c.readProject(ctx, *project) })
		if err != nil {
			return fmt.Errorf("access: %w", err)
		}
	}
	for _, ref := range members.value[l.people[key.person].User.ID] {
		held := l.roles[ref.ID]
		if held == nil {
			if held, err = l.unlistedRole(ctx, ref, project.Name); err != nil {
				return fmt.Errorf("access: %w", err)
			}
		}
		visit(held)
	}
	return nil
}

func (l lookup) unlistedRole(ctx context.Context, ref bimplus.RoleRef, project string) (_ *role, err error) {
	if known := teamWideRoles[ref.ID]; known != nil {
		return known, nil
	}
	c := l.cache
	s := c.roles.entry(ref.ID)
	r := s.peek(&c.refreshPolicy, l.asked)
	if r == nil {
		r, err = s.get(ctx, &c.refreshPolicy, l.asked, func(ctx context.Context) (role, error) { return readRole(ctx, c.reader.Client, ref) })
		if err != nil {
			return nil, roleError(ref, project, err)
		}
	}
	return &r.value, nil
}

func (c *Cache) readTeamState(ctx context.Context) (teamState, error) {
	s, err := readTeam(ctx, c.reader, &Options{RequireAdmin: c.requireAdmin})
	if err != nil {
		return teamState{}, err
	}
	d := teamState{s, make(map[string][]int32, len(s.people))}
	for i, m := range s.people {
		if key := emailKey(m.User.Email); key != "" {
			d.byEmail[key] = append(d.byEmail[key], int32(i))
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

// An entryMap has a cache entry for each id.
type entryMap[T any] struct {
	entries sync.Map // uuid.UUID to *cacheEntry[T]
}

func (m *entryMap[T]) entry(id uuid.UUID) *cacheEntry[T] {
	s, found := m.entries.Load(id)
	if !found {
		s, _ = m.entries.LoadOrStore(id, &cacheEntry[T]{})
	}
	return s.(*cacheEntry[T])
}

// freeExpired frees the results that are too old to use, such as those of deleted
// projects. It keeps the entries, which are small and hold the backoffs.
func (m *entryMap[T]) freeExpired(p *refreshPolicy) {
	now := p.now()
	for _, s := range m.entries.Range {
		cached := &s.(*cacheEntry[T]).cached
		if r := cached.Load(); r != nil && now-r.began >= p.maxAge {
			cached.CompareAndSwap(r, nil)
		}
	}
}
