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
		m := p.members.get(c.caller.id)
		isAdmin := c.caller.runsTeam() || (m != nil && m.holds((*role).administersProject))
		if !isAdmin || c.caller.passive {
			return refuse(http.StatusForbidden, "project admin right required")
		}
		return r(c, p)
	})
}

func (p *project) isOpenTo(u *user) bool { return u.runsTeam() || p.members.get(u.id) != nil }

func (r *role) administersProject() bool {
	return slices.ContainsFunc(r.resources, func(res resourceJSON) bool {
		if !strings.EqualFold(strings.TrimPrefix(res.Name, legacyPrefix), "Project") {
			return false
		}
		if res.RightsAccess != nil {
			return slices.ContainsFunc(res.RightsAccess, func(a rightAccessJSON) bool { return a.Access == "Admin" })
		}
		return slices.Contains(res.Rights, "ProjectAdmin") || slices.Contains(res.Rights, "Project_Admin")
	})
}
