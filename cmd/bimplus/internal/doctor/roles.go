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

// The assumptions about rights, roles and templates.

func (e *exam) checkCatalog(ctx context.Context) {
	var err error
	if e.catalog, err = e.client.ListRights(ctx, nil); !e.answers("/rights", http.StatusOK, err) {
		return
	}
	if len(e.catalog) > 0 && e.catalog[0].ID == uuid.Nil {
		e.Generation = Legacy
	}
	const filters = "Each filter leaves its resource out of the catalog"
	left, err := e.client.ListRights(ctx, &bimplus.ListRightsOptions{
		ExcludeProject: true, ExcludeGlobal: true, ExcludeDocument: true, ExcludeGlobalFreeAttributes: true, ExcludeLayer: true,
	})
	if !e.failed(filters, err) {
		left = slices.DeleteFunc(left, func(r bimplus.ResourceType) bool {
			return !isOneOf(strings.TrimPrefix(r.Name, "UserRight"), "Project", "Global", "Document", "GlobalFreeAttributes", "Layer")
		})
		e.expect(filters, len(left) == 0, "%d are left", len(left))
	}
}

func (e *exam) checkRoles(ctx context.Context) {
	e.checkSingleRoles(ctx)
	tree, err := e.client.ListRoles(ctx, &bimplus.ListRolesOptions{IncludeEmpty: true})
	if !e.answers("/roles", http.StatusOK, err) {
		return
	}
	e.roles = slices.Collect(bimplus.AllRoles(tree))
	e.checkRoleFilters(ctx, "The team's roles", tree, e.client.ListRoles)
	var (
		grants    []bimplus.Grant
		resources []bimplus.Resource // those of the newer form
		children  []bimplus.Role
	)
	for _, role := range e.roles {
		grants = append(grants, role.Grants()...)
		resources = append(resources, slices.DeleteFunc(slices.Clone(role.Resources), func(r bimplus.Resource) bool { return r.RightsAccess == nil })...)
		if e.role(role.ParentID) != nil {
			children = append(children, role)
		}
	}
	expectAll(e, "A right's level is View, Edit or Admin", grants, hasKnownLevel)
	expectAll(e, "A child role repeats its parent's rights", children, func(child bimplus.Role) bool {
		return !slices.ContainsFunc(e.role(child.ParentID).Grants(), func(g bimplus.Grant) bool { return hasKnownLevel(g) && !covers(child, g) })
	})
	expectAll(e, "rightsAccess has an entry for each name in rights", resources, func(r bimplus.Resource) bool { return len(r.RightsAccess) >= len(r.Rights) })
	expectAll(e, "rights has the level in its names only for Project and GlobalFreeAttributes", resources, isSpeltAsWeWrite)
	expectAll(e, "A right has one name in roles and in the catalog, apart from case", resources, e.matchesCatalog)
}

func (e *exam) checkSingleRoles(ctx context.Context) {
	const builtIn = "The three built-in roles have the documented ids and levels"
	var (
		matches []bool
		err     error
	)
	for level, id := range map[bimplus.Access]uuid.UUID{
		bimplus.AccessView: bimplus.ProjectViewerRoleID, bimplus.AccessEdit: bimplus.ProjectEditorRoleID, bimplus.AccessAdmin: bimplus.ProjectAdminRoleID,
	} {
		var role *bimplus.Role
		if role, err = e.client.GetRole(ctx, id); err != nil {
			break
		}
		matches = append(matches, covers(*role, right.Project(level)))
	}
	if !e.failed(builtIn, err) {
		expectAll(e, builtIn, matches, func(ok bool) bool { return ok })
	}
	_, err = e.client.GetRole(ctx, uuid.New())
	e.refuses("An unknown role gives 404", bimplus.ErrNotFound, err)
	e.checkErrorBody(err)
}

func (e *exam) role(id uuid.UUID) *bimplus.Role {
	if i := slices.IndexFunc(e.roles, func(r bimplus.Role) bool { return r.ID == id }); i >= 0 {
		return &e.roles[i]
	}
	return nil
}

func hasKnownLevel(g bimplus.Grant) bool {
	return isOneOf(string(g.Access), "View", "Edit", "Admin")
}

func covers(role bimplus.Role, wanted bimplus.Grant) bool {
	return slices.ContainsFunc(role.Grants(), func(g bimplus.Grant) bool { return g.Covers(wanted) })
}

func isSpeltAsWeWrite(r bimplus.Resource) bool {
	withLevel := isOneOf(r.Name, "Project", "GlobalFreeAttributes")
	return !slices.ContainsFunc(r.RightsAccess, func(a bimplus.RightAccess) bool {
		return len(r.Rights) > 0 && isOneOf(a.Name+string(a.Access), r.Rights...) != withLevel
	})
}

// matchesCatalog goes by id, and passes over a right that the catalog lacks.
func (e *exam) matchesCatalog(r bimplus.Resource) bool {
	plain := func(name string) string { return strings.ReplaceAll(name, "_", "") }
	for _, resource := range e.catalog {
		for _, listed := range resource.Rights {
			if slices.ContainsFunc(r.RightsAccess, func(a bimplus.RightAccess) bool {
				return a.ID != uuid.Nil && a.ID == listed.ID && !strings.EqualFold(plain(a.Name), plain(listed.Name))
			}) {
				return false
			}
		}
	}
	return true
}

func (e *exam) checkTemplates(ctx context.Context) {
	templates, err := e.client.ListTemplates(ctx)
	if e.withdrawn("templates", err) || !e.answers("/projectrightsrolestemplates", http.StatusOK, err) {
		return
	}
	e.expect("Templates answer to the spelling that we write to", strings.HasSuffix(e.watch.last().path, "/projectrightsrolestemplates"),
		"only to projectsrightsrolestemplates")
	e.expect("The default template has the documented id",
		slices.ContainsFunc(templates, func(t bimplus.Template) bool { return t.ID == bimplus.DefaultTemplateID }), "none of %d has it", len(templates))
	e.checkTemplateFilter(ctx, templates)
}

// withdrawn notes a route that the third generation is assumed to lack, and
// reports whether that is all there is to say.
func (e *exam) withdrawn(what string, err error) bool {
	assumption := "The SDK generation has no " + what
	switch {
	case e.Generation == SDK && err == nil:
		e.note(assumption, Differs, "it has them, which does no harm")
	case e.Generation == SDK && errors.Is(err, errs.ErrNoRoute):
		e.note(assumption, Holds, "%s", kindOf(err))
		return true
	case e.Generation == Unknown && errors.Is(err, errs.ErrNoRoute):
		e.note(assumption, Unchecked, "there are none, but the generation is unknown")
		return true
	}
	return false
}
