// Package label names projects, people and roles in messages.
package label

import (
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/text"
)

// Of returns the name in a form that is safe to print, or the id if there is no name.
func Of(name string, id uuid.UUID) string {
	if strings.TrimSpace(name) == "" {
		return id.String()
	}
	return text.Line(name)
}

// Project returns a project's label.
func Project(p bimplus.Project) string { return Of(p.Name, p.ID) }

// User returns a person's label, which is their email address.
func User(u bimplus.User) string { return Of(u.Email, u.ID) }

// Roles returns the roles' labels, separated by commas.
func Roles(roles []bimplus.RoleRef) string {
	labels := make([]string, len(roles))
	for i, role := range roles {
		labels[i] = Of(role.Name, role.ID)
	}
	return strings.Join(labels, ", ")
}
