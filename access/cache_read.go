package access

import (
	"context"
	"slices"
	"sync"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/team"
	"github.com/bimplus-go/bimplus/internal/text"
)

// Each read is compared with the previous one, to learn since when each person,
// role and membership is unchanged. cache_lookup.go explains why.

// A teamState is a Cache's view of the team: a snapshot with nobody on any project.
type teamState struct {
	*Snapshot
	byEmail        map[string][]int32
	personSince    []sequence // for each of people, since when their team role and status are unchanged
	cachedRoles    map[uuid.UUID]cachedRole
	projectEntries []*cacheEntry[memberships] // for each of projects
}

type cachedRole struct {
	*role
	since sequence // every read from here on has shown the same rights
}

// memberships has the members of a project, by user id.
type memberships map[uuid.UUID]membership

type membership struct {
	roles []bimplus.RoleRef

	// The start and the end of the read that first showed the person with these
	// roles. Every later read has shown them too.
	firstBegan, firstEnded sequence
}

func (c *Cache) readTeamState(ctx context.Context, previous teamState, _ sequence) (teamState, error) {
	s, err := readTeam(ctx, c.reader, &Options{RequireAdmin: c.requireAdmin})
	if err != nil {
		return teamState{}, err
	}
	ended := c.policy.nextSequence()
	t := teamState{Snapshot: s, byEmail: make(map[string][]int32, len(s.people)), cachedRoles: make(map[uuid.UUID]cachedRole, len(s.roles))}
	for _, m := range s.people {
		info, since := s.personByID[m.User.ID], ended
		if old := previous.orEmpty().personByID[m.User.ID]; old.inTeam && old.active == info.active && old.admin == info.admin {
			since = previous.personSince[old.index]
		}
		t.personSince = append(t.personSince, since)
		if key := text.FoldName(m.User.Email); key != "" {
			t.byEmail[key] = append(t.byEmail[key], info.index)
		}
	}
	for id, r := range s.roles {
		t.cachedRoles[id] = previous.cachedRoles[id].update(r, ended)
	}
	for _, p := range s.projects {
		t.projectEntries = append(t.projectEntries, c.projectEntry(p.ID))
	}

	// Free the lists of deleted projects, and the roles that the team's list has.
	// The entries stay, because a question in progress may use them, and Forget must reach them.
	for id, entry := range c.projects.all {
		if _, listed := s.projectIndex[id]; !listed {
			entry.discard(ended)
		}
	}
	for id, entry := range c.roles.all {
		if s.roles[id] != nil {
			entry.discard(ended)
		}
	}
	return t, nil
}

// update returns r, as seen by a read that ended at the given event.
func (old cachedRole) update(r *role, ended sequence) cachedRole {
	// A server may list the same rights in another order.
	if old.role != nil && (slices.Equal(old.grants, r.grants) || len(grantsNotIn(old.grants, r.grants))+len(grantsNotIn(r.grants, old.grants)) == 0) {
		return cachedRole{r, old.since}
	}
	return cachedRole{r, ended}
}

func (c *Cache) projectEntry(id uuid.UUID) *cacheEntry[memberships] {
	if entry := c.projects.get(id); entry != nil {
		return entry
	}
	return c.projects.add(id, newCacheEntry(&c.policy, func(ctx context.Context, previous memberships, began sequence) (memberships, error) {
		return c.readMemberships(ctx, id, previous, began)
	}))
}

func (c *Cache) readMemberships(ctx context.Context, projectID uuid.UUID, previous memberships, began sequence) (memberships, error) {
	list, err := c.reader.Members(ctx, projectID)
	if err != nil {
		return nil, err
	}
	ended, anyNew := c.policy.nextSequence(), false
	members := make(memberships, len(list))
	for _, listed := range list {
		m, roles := previous[listed.User.ID], team.Roles(listed)
		if slices.ContainsFunc(roles, m.lacks) {
			m.firstBegan, m.firstEnded, anyNew = began, ended, true
		}
		m.roles = roles
		members[listed.User.ID] = m
	}
	// Read the team at once, and not only when a question is about a new member,
	// so that a change has little time to be undone unnoticed.
	if t := c.team.cached.Load(); anyNew && t != nil && c.policy.now()-t.time >= gracePeriod {
		c.team.refresh(ctx)
	}
	return members, nil
}

func (m membership) lacks(ref bimplus.RoleRef) bool {
	return !slices.ContainsFunc(m.roles, func(held bimplus.RoleRef) bool { return held.ID == ref.ID })
}

// roleEntry returns the entry of a role that someone holds, but the team's list lacks.
func (c *Cache) roleEntry(ref bimplus.RoleRef) *cacheEntry[cachedRole] {
	if entry := c.roles.get(ref.ID); entry != nil {
		return entry
	}
	return c.roles.add(ref.ID, newCacheEntry(&c.policy, func(ctx context.Context, previous cachedRole, _ sequence) (cachedRole, error) {
		r, err := readRole(ctx, c.reader.Client, ref)
		return previous.update(&r, c.policy.nextSequence()), err
	}))
}

// An entryMap is a typed [sync.Map] of cache entries by id.
type entryMap[T any] struct{ entries sync.Map }

// get returns nil if the id has no entry.
func (m *entryMap[T]) get(id uuid.UUID) *cacheEntry[T] {
	value, _ := m.entries.Load(id)
	entry, _ := value.(*cacheEntry[T])
	return entry
}

// add stores the entry unless the id has one already, and returns the one that is stored.
func (m *entryMap[T]) add(id uuid.UUID, entry *cacheEntry[T]) *cacheEntry[T] {
	stored, _ := m.entries.LoadOrStore(id, entry)
	return stored.(*cacheEntry[T])
}

func (m *entryMap[T]) all(yield func(uuid.UUID, *cacheEntry[T]) bool) {
	m.entries.Range(func(id, entry any) bool { return yield(id.(uuid.UUID), entry.(*cacheEntry[T])) })
}
