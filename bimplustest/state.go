package bimplustest

import (
	"iter"
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
)

// The fake has its own types for its state and for JSON. If it used the client's
// types, no test could find a mistake in them.

type user struct {
	id                  uuid.UUID
	email               string
	firstName, lastName string
	role                bimplus.TeamRole
	passive             bool
	outside             bool // has an account, but is not in the team
	token               string
}

func (u *user) isOwnerOrAdmin() bool {
	return !u.outside && (u.role == bimplus.TeamRoleOwner || u.role == bimplus.TeamRoleAdmin)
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
