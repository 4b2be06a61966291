package bimplustest

import (
	"net/http"
	"slices"
	"strings"
)

func (s *Server) signedIn(r route) route {
	return func(c *call) response {
		if c.caller == nil {
			return refuse(http.StatusUnauthorized, "the token is missing, unknown or expired")
		}
		return r(c)
	}
}

func forTeamMembers(r route) route {
	return func(c *call) response {
		if c.caller.outside {
			return refuse(http.StatusForbidden, "team membership required")
		}
		return r(c)
	}
}

func forTeamAdmins(r route) route {
	return func(c *call) response {
		if !c.caller.runsTeam() || c.caller.passive {
			return refuse(http.StatusForbidden, "team admin right required")
		}
		return r(c)
	}
}

func (s *Server) forProjectMembers(r func(*call, *project) response) route {
	return withRow(&s.projects, "project", func(c *call, p *project) response {
		if !p.isOpenTo(c.caller) {
			return refuse(http.StatusForbidden, "project membership required")
		}
		return r(c, p)
	})
}

func (s *Server) forProjectAdmins(r func(*call, *project) response) route {
	return withRow(&s.projects, "project", func(c *call, p *project) response {
		if !p.rightsOf(c.caller).Admin {
			return notProjectAdmin()
		}
		return r(c, p)
	})
}

func notProjectAdmin() response { return refuse(http.StatusForbidden, "project admin right required") }

func (p *project) isOpenTo(u *user) bool {
	return !u.outside && (u.runsTeam() || p.members.get(u.id) != nil)
}

type projectRightsJSON struct {
	Admin         bool `json:"projectAdmin"`
	Delete        bool `json:"projectDelete"`
	Edit          bool `json:"projectEdit"`
	CreateModels  bool `json:"modelsCreate"`
	ViewAllModels bool `json:"modelsViewAll"`
}

// rightsOf follows the vendor's table of built-in roles, and adds what a role's
// other rights allow. It shares no code with package access, which is compared with it.
func (p *project) rightsOf(u *user) projectRightsJSON {
	if u.passive || !p.isOpenTo(u) {
		return projectRightsJSON{}
	}
	has := func(resource, right string, levels ...string) bool {
		return u.runsTeam() || p.members.get(u.id).holds(func(r *role) bool { return r.has(resource, right, levels) })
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

// has reports whether the role has a right at one of the levels. A bare name is at Edit.
func (r *role) has(resource, right string, levels []string) bool {
	is := func(name, want string) bool { return strings.EqualFold(strings.ReplaceAll(name, "_", ""), want) }
	for _, res := range r.resources {
		if !is(strings.TrimPrefix(res.Name, legacyPrefix), resource) {
			continue
		}
		for _, level := range levels {
			byID := func(a rightAccessJSON) bool { return is(a.Name, right) && a.Access == level }
			byName := func(name string) bool { return is(name, right+level) || (level == "Edit" && is(name, right)) }
			if slices.ContainsFunc(res.RightsAccess, byID) || (res.RightsAccess == nil && slices.ContainsFunc(res.Rights, byName)) {
				return true
			}
		}
	}
	return false
}
