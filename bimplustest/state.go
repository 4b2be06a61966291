package bimplustest

import (
	"iter"
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
)

// The fake has its own types for its state and for JSON. If it used the client's
// types, no test could find a mistake in them.

// A user is an account, which may be in any number of teams.
type user struct {
	id                  uuid.UUID
	email               string
	firstName, lastName string
	token               string
}

// teamData is what requests can change in one team.
type teamData struct {
	public      publicJSON
	teamMembers map[uuid.UUID]teamMember // by user id
	projects    table[*project]
	roles       table[*role]
	templates   table[*template]
	groups      table[*group]
	invitations table[*invitation]
}

type teamMember struct {
	role    bimplus.TeamRole
	passive bool
}

func (d *teamData) isInTeam(u *user) bool {
	_, ok := d.teamMembers[u.id]
	return ok
}

func (d *teamData) isOwner(u *user) bool   { return d.teamMembers[u.id].role == bimplus.TeamRoleOwner }
func (d *teamData) isPassive(u *user) bool { return d.teamMembers[u.id].passive }

func (d *teamData) isOwnerOrAdmin(u *user) bool {
	return d.isOwner(u) || d.teamMembers[u.id].role == bimplus.TeamRoleAdmin
}

type project struct {
	id       uuid.UUID
	name     string
	template uuid.UUID
	members  table[*member] // by user id
}

type member struct {
	user    *user
	primary *role
	roles   []*role
	groups  []groupRefJSON
}

func (m *member) hasRole(match func(*role) bool) bool {
	return match(m.primary) || slices.ContainsFunc(m.roles, match)
}

type role struct {
	id, parent, template uuid.UUID
	name, roleType       string
	rank                 int
	custom               bool
	resources            []resourceJSON
}

type template struct {
	ID          uuid.UUID `json:"id"`
	Name        string    `json:"name"`
	Description *string   `json:"description"`
}

// A table is a map by id that keeps its rows in insertion order.
type table[T any] struct {
	order []uuid.UUID
	rows  map[uuid.UUID]T
}

func (t *table[T]) get(id uuid.UUID) T { return t.rows[id] }

func (t *table[T]) put(id uuid.UUID, row T) {
	if t.rows == nil {
		t.rows = map[uuid.UUID]T{}
	}
	if _, ok := t.rows[id]; !ok {
		t.order = append(t.order, id)
	}
	t.rows[id] = row
}

func (t *table[T]) remove(id uuid.UUID) {
	delete(t.rows, id)
	t.order = slices.DeleteFunc(t.order, func(other uuid.UUID) bool { return other == id })
}

func (t *table[T]) clone(cloneRow func(T) T) (c table[T]) {
	for _, id := range t.order {
		c.put(id, cloneRow(t.rows[id]))
	}
	return c
}

// all yields the rows in order. It skips rows that are added during the loop.
func (t *table[T]) all() iter.Seq[T] {
	return func(yield func(T) bool) {
		for _, id := range t.order {
			if !yield(t.rows[id]) {
				return
			}
		}
	}
}
