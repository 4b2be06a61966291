package bimplus

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/text"
)

// FindProject returns the project with this name or id, among those available to
// the caller. Case, outer spaces and the Unicode form of a letter such as "ü" do
// not matter, but an exact match wins. "ß" and "ss" are different.
//
// If nothing matches, the error is [ErrNotFound] and suggests similar names. If
// several match, it is [ErrAmbiguous] and lists their ids. Each call makes one request.
func (c *Client) FindProject(ctx context.Context, nameOrID string) (*Project, error) {
	return projectFinder.find(nameOrID, func() ([]Project, error) { return c.ListProjects(ctx) })
}

// FindTeamMember returns the team member with this address or user id, by the
// rules of [Client.FindProject].
func (c *Client) FindTeamMember(ctx context.Context, emailOrID string) (*TeamMember, error) {
	return teamMemberFinder.find(emailOrID, func() ([]TeamMember, error) { return c.ListTeamMembers(ctx) })
}

// FindRole returns the role with this name or id, by the rules of
// [Client.FindProject]. It looks in all templates, and also finds child roles
// and roles that have no rights.
func (c *Client) FindRole(ctx context.Context, nameOrID string) (*Role, error) {
	return roleFinder.find(nameOrID, func() ([]Role, error) { return c.listRolesFlat(ctx, uuid.Nil) })
}

// FindProjectMember returns a person's roles and groups in a project. The error
// matches [ErrNotFound] only if the project's list does not have them. If the list
// has them twice, the result has the roles and groups of both entries.
func (c *Client) FindProjectMember(ctx context.Context, projectID, userID uuid.UUID) (*ProjectMember, error) {
	if err := checkID("user", userID); err != nil {
		return nil, err
	}
	members, err := c.ListProjectMembers(ctx, projectID)
	if err != nil {
		return nil, searchError(err)
	}
	members = slices.DeleteFunc(members, func(m ProjectMember) bool { return m.User.ID != userID })
	if len(members) == 0 {
		return nil, errs.WithMessage(fmt.Sprintf("bimplus: user %s is not a member of project %s", userID, projectID), ErrNotFound)
	}
	member := members[0]
	for _, again := range members[1:] {
		member.merge(again)
	}
	return &member, nil
}

// listRolesFlat returns the roles of one template, or of all, as a flat list.
func (c *Client) listRolesFlat(ctx context.Context, templateID uuid.UUID) ([]Role, error) {
	tree, err := c.ListRoles(ctx, &ListRolesOptions{IncludeEmpty: true, TemplateID: templateID})
	var roles []Role
	for r := range AllRoles(tree) {
		for i := range r.Children {
			if r.Children[i].ParentID == uuid.Nil {
				r.Children[i].ParentID = r.ID
			}
		}
		roles = append(roles, r)
	}
	return roles, err
}

// A finder searches a list by name or id.
type finder[T any] struct {
	kind, field string // for messages, such as "project" and "name"
	key         func(T) (name string, id uuid.UUID)
}

var (
	projectFinder    = finder[Project]{"project", "name", func(p Project) (string, uuid.UUID) { return p.Name, p.ID }}
	roleFinder       = finder[Role]{"role", "name", func(r Role) (string, uuid.UUID) { return r.Name, r.ID }}
	teamMemberFinder = finder[TeamMember]{"team member", "address", func(m TeamMember) (string, uuid.UUID) { return m.User.Email, m.User.ID }}
)

func (f finder[T]) find(nameOrID string, read func() ([]T, error)) (*T, error) {
	if err := checkName(f.kind+" "+f.field+" or id", nameOrID); err != nil {
		return nil, err
	}
	items, err := read()
	if err != nil {
		return nil, searchError(err)
	}
	if wanted, err := uuid.Parse(strings.TrimSpace(nameOrID)); err == nil {
		for _, item := range items {
			if _, id := f.key(item); id == wanted {
				return &item, nil
			}
		}
	}
	item, err := f.byName(items, nameOrID)
	if item != nil || err != nil {
		return item, err
	}
	names := make([]string, len(items))
	for i, item := range items {
		names[i], _ = f.key(item)
	}
	return nil, errs.WithMessage(fmt.Sprintf("bimplus: no %s %q (%s)", f.kind, nameOrID, suggest(nameOrID, names)), ErrNotFound)
}

// byName returns the one item that has the name, or nil if none has.
func (f finder[T]) byName(items []T, wanted string) (*T, error) {
	found := text.Named(items, func(item T) string { name, _ := f.key(item); return name }, wanted)
	var ids []uuid.UUID
	for _, item := range found {
		if _, id := f.key(item); !slices.Contains(ids, id) {
			ids = append(ids, id)
		}
	}
	switch len(ids) {
	case 0:
		return nil, nil
	case 1:
		return &found[0], nil
	}
	message := fmt.Sprintf("bimplus: %s %q is ambiguous: it fits the ids %s", f.kind, wanted, joinNames(ids, uuid.UUID.String))
	return nil, errs.WithMessage(message, ErrAmbiguous)
}

// suggest says which of the names the user may have meant by wanted.
func suggest(wanted string, names []string) string {
	const maxListed = 5
	switch near := text.Similar(wanted, names); {
	case len(near) > 0:
		return "did you mean " + joinNames(near, quote) + "?"
	case len(names) <= maxListed:
		return "the list has " + joinNames(names, quote)
	}
	return fmt.Sprintf("none of the %d in the list is similar", len(names))
}
