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

func (r *role) toJSON() *roleJSON {
	return &roleJSON{
		ID: r.id, Parent: r.parent, Name: r.name, Type: r.roleType, Rank: r.rank,
		Custom: r.custom, Resources: append([]resourceJSON{}, r.resources...),
	}
}

func (s *Server) listRoles(req *request) response {
	var template uuid.UUID
	if raw := req.URL.Query().Get("rightsandrolestemplate"); raw != "" && raw != "undefined" && !s.sdk {
		if template, _ = uuid.Parse(raw); s.templates.get(template) == nil {
			return errorResponse(http.StatusNotFound, "no template %s", raw)
		}
	}
	return response{http.StatusOK, s.filterRoles(req, template)}
}

func (s *Server) listProjectRoles(req *request, p *project) response {
	if req.URL.Query().Has("rightsandrolestemplate") {
		return errorResponse(http.StatusBadRequest, "rightsandrolestemplate must not be given for a project")
	}
	return response{http.StatusCreated, s.filterRoles(req, p.template)} // The vendor documents 201 for this GET.
}

func (s *Server) filterRoles(req *request, template uuid.UUID) []*roleJSON {
	withEmpty, onlyCustom, noCustom := req.queryIs("rights", "false"), req.queryIs("customrole", "true"), req.queryIs("customrole", "false")
	list := []*roleJSON{}
	for r := range s.roles.all() {
		switch {
		case template != uuid.Nil && r.template != template:
		case len(r.resources) == 0 && !withEmpty:
		case (onlyCustom && !r.custom) || (noCustom && r.custom):
		default:
			list = append(list, r.toJSON())
		}
	}
	if s.legacy {
		return nestRoles(list)
	}
	return list
}

// nestRoles moves each role under its parent, if that is in the list.
func nestRoles(list []*roleJSON) []*roleJSON {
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

func (s *Server) getRole(_ *request, r *role) response { return response{http.StatusOK, r.toJSON()} }

func (s *Server) createRole(req *request) response {
	return withBody(req, func(body roleBody) response {
		if s.roles.get(body.ID) != nil {
			return errorResponse(http.StatusConflict, "role %s exists", body.ID)
		}
		if body.ID == uuid.Nil {
			body.ID = s.newID()
		}
		return s.writeRole(&role{id: body.ID, template: bimplus.DefaultTemplateID}, body, http.StatusCreated)
	})
}

func (s *Server) updateRole(req *request, r *role) response {
	return withBody(req, func(body roleBody) response {
		if cmp.Or(body.ID, r.id) != r.id {
			return errorResponse(http.StatusBadRequest, "id differs from the path's")
		}
		return s.writeRole(r, body, http.StatusOK)
	})
}

// writeRole accepts a body that follows either revision of the documentation. The
// first requires customRole and resources, the second a template and rightsAccess.
func (s *Server) writeRole(r *role, body roleBody, status int) response {
	if s.sdk {
		body.Template = nil
	}
	firstRevision := body.Custom != nil && body.Resources != nil
	resources, err := s.checkResources(body.Resources, !firstRevision)
	switch {
	case strings.TrimSpace(body.Name) == "":
		return errorResponse(http.StatusBadRequest, "name is mandatory")
	case !firstRevision && (s.legacy || body.Template == nil):
		return errorResponse(http.StatusBadRequest, "customRole and resources are mandatory")
	case err != nil:
		return errorResponse(http.StatusBadRequest, "%v", err)
	case body.Template != nil && s.templates.get(body.Template.ID) == nil:
		return errorResponse(http.StatusNotFound, "no template %s", body.Template.ID)
	case body.Parent != uuid.Nil && s.roles.get(body.Parent) == nil:
		return errorResponse(http.StatusNotFound, "no parent role %s", body.Parent)
	}
	for ancestor := s.roles.get(body.Parent); ancestor != nil; ancestor = s.roles.get(ancestor.parent) {
		if ancestor == r {
			return errorResponse(http.StatusBadRequest, "a role cannot be its own ancestor")
		}
	}
	r.name, r.parent, r.custom, r.resources = body.Name, body.Parent, body.Custom == nil || *body.Custom, resources
	if body.Template != nil {
		r.template = body.Template.ID
	}
	s.roles.put(r.id, r)
	return response{status, r.toJSON()}
}

// deleteRole does not change the role's holders. They keep its id and name, without its rights.
func (s *Server) deleteRole(_ *request, r *role) response {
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
			r.roleType, r.rank = "Project", rank
			res.ID, res.Name = projectResourceID, "Project"
			res.RightsAccess = []rightAccessJSON{{projectRightID, "Project", level}}
		}
		r.resources = []resourceJSON{res}
		s.roles.put(id, r)
	}
	add(bimplus.ProjectAdminRoleID, "Project_Admin", 3, "Admin", "Model_ViewAll", "Model_Create")
	add(bimplus.ProjectEditorRoleID, "Project_Editor", 2, "Edit", "Model_ViewAll", "Model_Create")
	add(bimplus.ProjectViewerRoleID, "Project_Viewer", 1, "View", "Model_ViewAll")

	// The vendor documents this role's id, but none of its examples has it in a list or template.
	s.roles.put(accountOwnerRole.id, new(accountOwnerRole))
}
