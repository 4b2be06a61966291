package bimplustest

import (
	"cmp"
	"net/http"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
)

type teamMemberJSON struct {
	User   userJSON `json:"user"`
	Role   string   `json:"role,omitempty"`
	Roles  []string `json:"roles,omitempty"`
	Status string   `json:"member_status"`
}

type teamMemberBody struct {
	User   idJSON           `json:"user"`
	Role   bimplus.TeamRole `json:"role"`
	Status string           `json:"member_status"`
}

func (s *Server) teamMemberWire(u *user) teamMemberJSON {
	m := teamMemberJSON{User: u.wire(), Role: string(u.role), Status: "Active"}
	if s.legacy {
		m.Role, m.Roles = "", []string{m.Role}
	}
	if u.passive {
		m.Status = "Passive"
	}
	return m
}

func (s *Server) listTeamMembers(*call) response {
	list := []teamMemberJSON{}
	for u := range s.users.all() {
		if !u.outside {
			list = append(list, s.teamMemberWire(u))
		}
	}
	return response{http.StatusOK, list}
}

func (s *Server) addTeamMember(c *call) response {
	return withBody(c, func(body teamMemberBody) response {
		u := s.users.get(body.User.ID)
		switch {
		case body.User.ID == uuid.Nil:
			return refuse(http.StatusBadRequest, "user.id is mandatory")
		case u == nil:
			return refuse(http.StatusNotFound, "no user %s", body.User.ID)
		case !u.outside:
			return refuse(http.StatusConflict, "user %s is in the team already", u.id)
		}
		return s.writeTeamMember(u, body.Role, cmp.Or(body.Status, "Active"))
	})
}

func (s *Server) updateTeamMember(c *call, u *user) response {
	return withBody(c, func(body teamMemberBody) response { return s.writeTeamMember(u, body.Role, body.Status) })
}

func (s *Server) writeTeamMember(u *user, role bimplus.TeamRole, status string) response {
	role = cmp.Or(role, bimplus.TeamRoleMember) // on an update too, as documented
	isOwner := !u.outside && u.role == bimplus.TeamRoleOwner
	switch {
	case status != "Active" && status != "Passive":
		return refuse(http.StatusBadRequest, "member_status must be Active or Passive")
	case !isTeamRole(role):
		return refuse(http.StatusBadRequest, "no team role %q", role)
	case isOwner != (role == bimplus.TeamRoleOwner) || (isOwner && status != "Active"):
		return refuse(http.StatusForbidden, "the team's owner cannot be changed")
	}
	u.role, u.passive, u.outside = role, status == "Passive", false
	for p := range s.projects.all() {
		if m := p.members.get(u.id); m != nil && m.primary.isTeamWide() && !u.runsTeam() {
			p.members.remove(u.id)
		}
	}
	return response{http.StatusOK, s.teamMemberWire(u)}
}

func (s *Server) removeTeamMember(_ *call, u *user) response {
	if u.role == bimplus.TeamRoleOwner {
		return refuse(http.StatusForbidden, "the team's owner cannot be removed")
	}
	u.outside = true
	for p := range s.projects.all() {
		p.members.remove(u.id)
	}
	return response{status: http.StatusOK}
}

// withTeamMember finds the team member whom the path's {id} names.
func (s *Server) withTeamMember(r func(*call, *user) response) route {
	return withRow(&s.users, "user", func(c *call, u *user) response {
		if u.outside {
			return notInTeam(u.id)
		}
		return r(c, u)
	})
}

func notInTeam(id uuid.UUID) response {
	return refuse(http.StatusNotFound, "user %s is not in the team", id)
}

func isTeamRole(role bimplus.TeamRole) bool {
	return role == "Owner" || role == "Admin" || role == "Member" || role == "Guest"
}
