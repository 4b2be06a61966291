package doctor

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/right"
)

// This file checks the assumptions about rights, roles and templates.

func (c *checker) checkCatalog(ctx context.Context) {
	var err error
	if c.catalog, err = c.client.ListRights(ctx, nil); !c.expectStatus("/rights", http.StatusOK, err) {
		return
	}
	if len(c.catalog) > 0 && c.catalog[0].ID == uuid.Nil {
		c.Generation = Legacy
	}
	const filters = "Each filter leaves its resource out of the catalog"
	left, err := c.client.ListRights(ctx, &bimplus.ListRightsOptions{
		ExcludeProject: true, ExcludeGlobal: true, ExcludeDocument: true, ExcludeGlobalFreeAttributes: true, ExcludeLayer: true,
	})
	if !c.recordError(filters, err) {
		left = slices.DeleteFunc(left, func(r bimplus.ResourceType) bool {
			return !isOneOf(strings.TrimPrefix(r.Name, "UserRight"), "Project", "Global", "Document", "GlobalFreeAttributes", "Layer")
		})
		c.expect(filters, len(left) == 0, "%d are left", len(left))
	}
}

func (c *checker) checkRoles(ctx context.Context) {
	c.checkSingleRoles(ctx)
	tree, err := c.client.ListRoles(ctx, &bimplus.ListRolesOptions{IncludeEmpty: true})
	if !c.expectStatus("/roles", http.StatusOK, err) {
		return
	}
	c.roles = slices.Collect(bimplus.AllRoles(tree))
	c.checkRoleFilters(ctx, "The team's roles", tree, c.client.ListRoles)
	var (
		grants    []bimplus.Grant
		resources []bimplus.Resource // only those that have rightsAccess
		children  []bimplus.Role
	)
	for _, role := range c.roles {
		grants = append(grants, role.Grants()...)
		resources = append(resources, slices.DeleteFunc(slices.Clone(role.Resources), func(r bimplus.Resource) bool { return r.RightsAccess == nil })...)
		if c.roleByID(role.ParentID) != nil {
			children = append(children, role)
		}
	}
	expectAll(c, "A right's level is View, Edit or Admin", grants, hasKnownLevel)
	expectAll(c, "A child role repeats its parent's rights", children, func(child bimplus.Role) bool {
		return !slices.ContainsFunc(c.roleByID(child.ParentID).Grants(), func(g bimplus.Grant) bool { return hasKnownLevel(g) && !hasGrant(child, g) })
	})
	expectAll(c, "rightsAccess has an entry for each name in rights", resources, func(r bimplus.Resource) bool { return len(r.RightsAccess) >= len(r.Rights) })
	expectAll(c, "rights has the level in its names only for Project and GlobalFreeAttributes", resources, hasExpectedRightNames)
	expectAll(c, "A right has one name in roles and in the catalog, apart from case", resources, c.matchesCatalog)
}

func (c *checker) checkSingleRoles(ctx context.Context) {
	const builtIn = "The three built-in roles have the documented ids and levels"
	var (
		matches []bool
		err     error
	)
	for level, id := range map[bimplus.Access]uuid.UUID{
		bimplus.AccessView: bimplus.ProjectViewerRoleID, bimplus.AccessEdit: bimplus.ProjectEditorRoleID, bimplus.AccessAdmin: bimplus.ProjectAdminRoleID,
	} {
		var role *bimplus.Role
		if role, err = c.client.GetRole(ctx, id); err != nil {
			break
		}
		matches = append(matches, hasGrant(*role, right.Project(level)))
	}
	if !c.recordError(builtIn, err) {
		expectAll(c, builtIn, matches, func(ok bool) bool { return ok })
	}
	_, err = c.client.GetRole(ctx, uuid.New())
	c.expectError("An unknown role gives 404", bimplus.ErrNotFound, err)
	c.checkErrorBody(err)
}

func (c *checker) roleByID(id uuid.UUID) *bimplus.Role {
	if i := slices.IndexFunc(c.roles, func(r bimplus.Role) bool { return r.ID == id }); i >= 0 {
		return &c.roles[i]
	}
	return nil
}

func hasKnownLevel(g bimplus.Grant) bool {
	return isOneOf(string(g.Access), "View", "Edit", "Admin")
}

func hasGrant(role bimplus.Role, wanted bimplus.Grant) bool {
	return slices.ContainsFunc(role.Grants(), func(g bimplus.Grant) bool { return g.Covers(wanted) })
}

func hasExpectedRightNames(r bimplus.Resource) bool {
	withLevel := isOneOf(r.Name, "Project", "GlobalFreeAttributes")
	return !slices.ContainsFunc(r.RightsAccess, func(a bimplus.RightAccess) bool {
		return len(r.Rights) > 0 && isOneOf(a.Name+string(a.Access), r.Rights...) != withLevel
	})
}

// matchesCatalog reports whether r's rights have the same names as in the catalog. It pairs them by
// id, and skips a right that the catalog lacks.
func (c *checker) matchesCatalog(r bimplus.Resource) bool {
	normalize := func(name string) string { return strings.ReplaceAll(name, "_", "") }
	for _, resource := range c.catalog {
		for _, listed := range resource.Rights {
			if slices.ContainsFunc(r.RightsAccess, func(a bimplus.RightAccess) bool {
				return a.ID != uuid.Nil && a.ID == listed.ID && !strings.EqualFold(normalize(a.Name), normalize(listed.Name))
			}) {
				return false
			}
		}
	}
	return true
}

func (c *checker) checkTemplates(ctx context.Context) {
	templates, err := c.client.ListTemplates(ctx)
	if c.checkMissingRoute("templates", err) || !c.expectStatus("/projectrightsrolestemplates", http.StatusOK, err) {
		return
	}
	c.expect("Templates answer to the spelling that we write to", strings.HasSuffix(c.recorder.last().path, "/projectrightsrolestemplates"),
		"only to projectsrightsrolestemplates")
	c.expect("The default template has the documented id",
		slices.ContainsFunc(templates, func(t bimplus.Template) bool { return t.ID == bimplus.DefaultTemplateID }), "none of %d has it", len(templates))
	c.checkTemplateFilter(ctx, templates)
}

// checkMissingRoute checks a route that a one-role server is assumed to lack. It returns true if the
// route is missing as expected, so that the caller skips its other checks.
func (c *checker) checkMissingRoute(what string, err error) bool {
	assumption := "A one-role server has no " + what
	switch {
	case c.Generation == OneRole && err == nil:
		c.record(assumption, Differs, "it has them, which does no harm")
	case c.Generation == OneRole && errors.Is(err, errs.ErrNoRoute):
		c.record(assumption, Holds, "%s", describeError(err))
		return true
	case c.Generation == Unknown && errors.Is(err, errs.ErrNoRoute):
		c.record(assumption, Unchecked, "there are none, but the generation is unknown")
		return true
	}
	return false
}
