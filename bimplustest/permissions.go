package bimplustest

import (
	"net/http"
	"slices"
	"strings"
)

func requireSignIn(next handlerFunc) handlerFunc {
	return func(req *request) response {
		if req.caller == nil {
			return errorResponse(http.StatusUnauthorized, "the token is missing, unknown or expired")
		}
		return next(req)
	}
}

func (s *Server) requireTeamMember(next handlerFunc) handlerFunc {
	return func(req *request) response {
		if !s.isInTeam(req.caller) {
			return errorResponse(http.StatusForbidden, "team membership required")
		}
		return next(req)
	}
}

func (s *Server) requireTeamAdmin(next handlerFunc) handlerFunc {
	return func(req *request) response {
		if !s.isOwnerOrAdmin(req.caller) || s.isPassive(req.caller) {
			return errorResponse(http.StatusForbidden, "team admin right required")
		}
		return next(req)
	}
}

func (s *Server) requireProjectMember(next func(*request, *project) response) handlerFunc {
	return withRow(&s.projects, "project", func(req *request, p *project) response {
		if !s.canSee(p, req.caller) {
			return errorResponse(http.StatusForbidden, "project membership required")
		}
		return next(req, p)
	})
}

func (s *Server) requireProjectAdmin(next func(*request, *project) response) handlerFunc {
	return withRow(&s.projects, "project", func(req *request, p *project) response {
		if !s.rightsOf(p, req.caller).Admin {
			return notProjectAdmin()
		}
		return next(req, p)
	})
}

func notProjectAdmin() response {
	return errorResponse(http.StatusForbidden, "project admin right required")
}

// hasAccess reports whether the user is on the project, or manages the whole team.
func (s *Server) hasAccess(p *project, u *user) bool {
	return s.isOwnerOrAdmin(u) || (s.isInTeam(u) && p.members.get(u.id) != nil)
}

func (s *Server) canSee(p *project, u *user) bool { return s.public.Read || s.hasAccess(p, u) }

type projectRightsJSON struct {
	Admin         bool `json:"projectAdmin"`
	Delete        bool `json:"projectDelete"`
	Edit          bool `json:"projectEdit"`
	CreateModels  bool `json:"modelsCreate"`
	ViewAllModels bool `json:"modelsViewAll"`
}

// rightsOf follows the vendor's table of built-in roles, and adds what a role's other
// rights allow. It shares no code with package access, because a test compares the two.
func (s *Server) rightsOf(p *project, u *user) projectRightsJSON {
	if s.isPassive(u) || !s.hasAccess(p, u) {
		return projectRightsJSON{ViewAllModels: s.public.Read}
	}
	has := func(resource, right string, levels ...string) bool {
		return s.isOwnerOrAdmin(u) || p.members.get(u.id).hasRole(func(r *role) bool { return r.hasRight(resource, right, levels) })
	}
	admin := has("Project", "Project", "Admin")
	return projectRightsJSON{
		Admin:        admin,
		Delete:       admin || has("Global", "ProjectDelete", "Edit"),
		Edit:         admin || has("Project", "Project", "Edit"),
		CreateModels: admin || has("Project", "ModelCreate", "Edit"),
		ViewAllModels: s.public.Read || has("Project", "Project", "View", "Edit", "Admin") ||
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
