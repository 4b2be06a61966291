package bimplustest

import (
	"net/http"
	"slices"
	"strings"
)

func (s *Server) requireSignIn(next handlerFunc) handlerFunc {
	return func(req *request) response {
		if req.caller == nil {
			return errorResponse(http.StatusUnauthorized, "the token is missing, unknown or expired")
		}
		return next(req)
	}
}

func requireTeamMember(next handlerFunc) handlerFunc {
	return func(req *request) response {
		if req.caller.outside {
			return errorResponse(http.StatusForbidden, "team membership required")
		}
		return next(req)
	}
}

func requireTeamAdmin(next handlerFunc) handlerFunc {
	return func(req *request) response {
		if !req.caller.isOwnerOrAdmin() || req.caller.passive {
			return errorResponse(http.StatusForbidden, "team admin right required")
		}
		return next(req)
	}
}

func (s *Server) requireProjectMember(next func(*request, *project) response) handlerFunc {
	return withRow(&s.projects, "project", func(req *request, p *project) response {
		if !p.isVisibleTo(req.caller) {
			return errorResponse(http.StatusForbidden, "project membership required")
		}
		return next(req, p)
	})
}

func (s *Server) requireProjectAdmin(next func(*request, *project) response) handlerFunc {
	return withRow(&s.projects, "project", func(req *request, p *project) response {
		if !p.rightsOf(req.caller).Admin {
			return notProjectAdmin()
		}
		return next(req, p)
	})
}

func notProjectAdmin() response {
	return errorResponse(http.StatusForbidden, "project admin right required")
}

func (p *project) isVisibleTo(u *user) bool {
	return !u.outside && (u.isOwnerOrAdmin() || p.members.get(u.id) != nil)
}

type projectRightsJSON struct {
	Admin         bool `json:"projectAdmin"`
	Delete        bool `json:"projectDelete"`
	Edit          bool `json:"projectEdit"`
	CreateModels  bool `json:"modelsCreate"`
	ViewAllModels bool `json:"modelsViewAll"`
}

// rightsOf follows the vendor's table of built-in roles, and adds what a role's other
// rights allow. It shares no code with package access, because a test compares the two.
func (p *project) rightsOf(u *user) projectRightsJSON {
	if u.passive || !p.isVisibleTo(u) {
		return projectRightsJSON{}
	}
	has := func(resource, right string, levels ...string) bool {
		return u.isOwnerOrAdmin() || p.members.get(u.id).hasRole(func(r *role) bool { return r.hasRight(resource, right, levels) })
	}
	admin := has("Project", "Project", "Admin")
	return projectRightsJSON{
		Admin:        admin,
		Delete:       admin || has("Global", "ProjectDelete", "Edit"),
		Edit:         admin || has("Project", "Project", "Edit"),
		CreateModels: admin || has("Project", "ModelCreate", "Edit"),
		ViewAllModels: has("Project", "Project", "View", "Edit", "Admin") ||
			has("Project", "ModelViewAll", "Edit") || has("Global", "AllModels", "Edit"),
	}
}

// hasRight reports whether the role has a right at one of the levels. A name without a level means Edit.
func (r *role) hasRight(resource, right string, levels []string) bool {
	sameName := func(name, want string) bool { return strings.EqualFold(strings.ReplaceAll(name, "_", ""), want) }
	for _, res := range r.resources {
		if !sameName(strings.TrimPrefix(res.Name, legacyPrefix), resource) {
			continue
		}
		for _, level := range levels {
			inRightsAccess := func(a rightAccessJSON) bool { return sameName(a.Name, right) && a.Access == level }
			inRights := func(name string) bool {
				return sameName(name, right+level) || (level == "Edit" && sameName(name, right))
			}
			if slices.ContainsFunc(res.RightsAccess, inRightsAccess) || (res.RightsAccess == nil && slices.ContainsFunc(res.Rights, inRights)) {
				return true
			}
		}
	}
	return false
}
