package bimplustest

import (
	"cmp"
	"net/http"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
)

type roleJSON struct {
	ID        uuid.UUID      `json:"id"`
	Parent    uuid.UUID      `json:"parent,omitzero"`
	Name      string         `json:"name"`
	Type      string         `json:"type,omitempty"`
	Rank      int            `json:"rank,omitempty"`
	Custom    bool           `json:"customRole"`
	Resources []resourceJSON `json:"resources"`
	Children  []*roleJSON    `json:"children,omitempty"`
}

type roleBody struct {
	ID        uuid.UUID      `json:"id"`
	Parent    uuid.UUID      `json:"parent"`
	Name      string         `json:"name"`
	Custom    *bool          `json:"customRole"`
	Resources []resourceJSON `json:"resources"`
	Template  *idJSON        `json:"projectRightsRolesTemplate"`
}

func (r *role) wire() *roleJSON {
	return &roleJSON{
		ID: r.id, Parent: r.parent, Name: r.name, Type: r.kind, Rank: r.rank,
		Custom: r.custom, Resources: append([]resourceJSON{}, r.resources...),
	}
}

func (s *Server) listRoles(c *call) response {
	var template uuid.UUID
	if raw := c.URL.Query().Get("rightsandrolestemplate"); raw != "" && raw != "undefined" && !s.sdk {
		if template, _ = uuid.Parse(raw); s.templates.get(template) == nil {
			return refuse(http.StatusNotFound, "no template %s", raw)
		}
	}
	return response{http.StatusOK, s.filterRoles(c, template)}
}

func (s *Server) listProjectRoles(c *call, p *project) response {
	if c.URL.Query().Has("rightsandrolestemplate") {
		return refuse(http.StatusBadRequest, "rightsandrolestemplate must not be given for a project")
	}
	return response{http.StatusCreated, s.filterRoles(c, p.template)} // as documented
}

func (s *Server) filterRoles(c *call, template uuid.UUID) []*roleJSON {
	withEmpty, onlyCustom, noCustom := c.flag("rights", "false"), c.flag("customrole", "true"), c.flag("customrole", "false")
	list := []*roleJSON{}
	for r := range s.roles.all() {
		switch {
		case template != uuid.Nil && r.template != template:
		case len(r.resources) == 0 && !withEmpty:
		case (onlyCustom && !r.custom) || (noCustom && r.custom):
		default:
			list = append(list, r.wire())
		}
	}
	if s.legacy {
		return nest(list)
	}
	return list
}

// nest moves each role under its parent, if that is in the list.
func nest(list []*roleJSON) []*roleJSON {
	byID := map[uuid.UUID]*roleJSON{}
	for _, r := range list {
		byID[r.ID] = r
	}
	roots := []*roleJSON{}
	for _, r := range list {
		if parent := byID[r.Parent]; parent != nil {
			parent.Children = append(parent.Children, r)
		} else {
			roots = append(roots, r)
		}
	}
	return roots
}

func (s *Server) getRole(_ *call, r *role) response { return response{http.StatusOK, r.wire()} }

func (s *Server) createRole(c *call) response {
	return withBody(c, func(body roleBody) response {
		if s.roles.get(body.ID) != nil {
			return refuse(http.StatusConflict, "role %s exists", body.ID)
		}
		if body.ID == uuid.Nil {
			body.ID = s.newID()
		}
		return s.writeRole(&role{id: body.ID, template: bimplus.DefaultTemplateID}, body, http.StatusCreated)
	})
}

func (s *Server) updateRole(c *call, r *role) response {
	return withBody(c, func(body roleBody) response {
		if cmp.Or(body.ID, r.id) != r.id {
			return refuse(http.StatusBadRequest, "id differs from the path's")
		}
		return s.writeRole(r, body, http.StatusOK)
	})
}

// writeRole takes a body that meets either revision of the documentation: one
// demands customRole and resources, the other a template and rightsAccess.
func (s *Server) writeRole(r *role, body roleBody, status int) response {
	if s.sdk {
		body.Template = nil
	}
	firstRevision := body.Custom != nil && body.Resources != nil
	resources, err := s.checkResources(body.Resources, !firstRevision)
	switch {
	case strings.TrimSpace(body.Name) == "":
		return refuse(http.StatusBadRequest, "name is mandatory")
	case !firstRevision && (s.legacy || body.Template == nil):
		return refuse(http.StatusBadRequest, "customRole and resources are mandatory")
	case err != nil:
		return refuse(http.StatusBadRequest, "%v", err)
	case body.Template != nil && s.templates.get(body.Template.ID) == nil:
		return refuse(http.StatusNotFound, "no template %s", body.Template.ID)
	case body.Parent != uuid.Nil && s.roles.get(body.Parent) == nil:
		return refuse(http.StatusNotFound, "no parent role %s", body.Parent)
	}
	for above := s.roles.get(body.Parent); above != nil; above = s.roles.get(above.parent) {
		if above == r {
			return refuse(http.StatusBadRequest, "a role cannot be its own ancestor")
		}
	}
	r.name, r.parent, r.custom, r.resources = body.Name, body.Parent, body.Custom == nil || *body.Custom, resources
	if body.Template != nil {
		r.template = body.Template.ID
	}
	s.roles.put(r.id, r)
	return response{status, r.wire()}
}

// deleteRole leaves members holding the role's id and name, but no rights.
func (s *Server) deleteRole(_ *call, r *role) response {
	s.roles.remove(r.id)
	r.resources = nil
	for child := range s.roles.all() {
		if child.parent == r.id {
			child.parent = uuid.Nil
		}
	}
	return response{status: http.StatusOK}
}

func (s *Server) addBuiltIns() {
	s.templates.put(bimplus.DefaultTemplateID, &template{ID: bimplus.DefaultTemplateID, Name: "Default"})
	add := func(id uuid.UUID, name string, rank int, level string, legacyExtras ...string) {
		r := &role{id: id, template: bimplus.DefaultTemplateID, name: name, custom: true}
		res := resourceJSON{Name: legacyPrefix + "Project", Rights: []string{"Project" + level}}
		if s.legacy {
			res.Rights = append(res.Rights, legacyExtras...)
		} else {
			r.kind, r.rank = "Project", rank
			res.ID, res.Name = projectResourceID, "Project"
			res.RightsAccess = []rightAccessJSON{{projectRightID, "Project", level}}
		}
		r.resources = []resourceJSON{res}
		s.roles.put(id, r)
	}
	add(bimplus.ProjectAdminRoleID, "Project_Admin", 3, "Admin", "Model_ViewAll", "Model_Create")
	add(bimplus.ProjectEditorRoleID, "Project_Editor", 2, "Edit", "Model_ViewAll", "Model_Create")
	add(bimplus.ProjectViewerRoleID, "Project_Viewer", 1, "View", "Model_ViewAll")

	// The vendor gives this role's id, but shows it in no list or template.
	s.roles.put(accountOwnerRole.id, new(accountOwnerRole))
}
