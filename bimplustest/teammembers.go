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

func (s *Server) teamMemberToJSON(u *user) teamMemberJSON {
	m := teamMemberJSON{User: u.toJSON(), Role: string(s.teamMembers[u.id].role), Status: "Active"}
	if s.legacy {
		m.Role, m.Roles = "", []string{m.Role}
	}
	if s.isPassive(u) {
		m.Status = "Passive"
	}
	return m
}

func (s *Server) listTeamMembers(*request) response {
	list := []teamMemberJSON{}
	for u := range s.users.all() {
		if s.isInTeam(u) {
			list = append(list, s.teamMemberToJSON(u))
		}
	}
	return response{http.StatusOK, list}
}

func (s *Server) addTeamMember(req *request) response {
	return withBody(req, func(body teamMemberBody) response {
		u := s.users.get(body.User.ID)
		switch {
		case body.User.ID == uuid.Nil:
			return errorResponse(http.StatusBadRequest, "user.id is mandatory")
		case u == nil:
			return errorResponse(http.StatusNotFound, "no user %s", body.User.ID)
		case s.isInTeam(u):
			return errorResponse(http.StatusConflict, "user %s is in the team already", u.id)
		}
		return s.writeTeamMember(u, body.Role, cmp.Or(body.Status, "Active"))
	})
}

func (s *Server) updateTeamMember(req *request, u *user) response {
	return withBody(req, func(body teamMemberBody) response { return s.writeTeamMember(u, body.Role, body.Status) })
}

func (s *Server) writeTeamMember(u *user, role bimplus.TeamRole, status string) response {
	role = cmp.Or(role, bimplus.TeamRoleMember) // The vendor documents this default for updates too.
	isOwner := s.isOwner(u)
	switch {
	case status != "Active" && status != "Passive":
		return errorResponse(http.StatusBadRequest, "member_status must be Active or Passive")
	case !isTeamRole(role):
		return errorResponse(http.StatusBadRequest, "no team role %q", role)
	case isOwner != (role == bimplus.TeamRoleOwner) || (isOwner && status != "Active"):
		return errorResponse(http.StatusForbidden, "the team's owner cannot be changed")
	}
	s.teamMembers[u.id] = teamMember{role: role, passive: status == "Passive"}
	for p := range s.projects.all() {
		if m := p.members.get(u.id); m != nil && m.primary.isTeamWide() && !s.isOwnerOrAdmin(u) {
			p.members.remove(u.id)
		}
	}
	if s.legacy { // The older revisions of the vendor's reference show no body here.
		return response{status: http.StatusOK}
	}
	return response{http.StatusOK, s.teamMemberToJSON(u)}
}

func (s *Server) removeTeamMember(_ *request, u *user) response {
	if s.isOwner(u) {
		return errorResponse(http.StatusForbidden, "the team's owner cannot be removed")
	}
	delete(s.teamMembers, u.id)
	for p := range s.projects.all() {
		p.members.remove(u.id)
	}
	return response{status: http.StatusOK}
}

// withTeamMember passes next the team member whom the path's {id} names, or answers 404.
func (s *Server) withTeamMember(next func(*request, *user) response) handlerFunc {
	return withRow(&s.users, "user", func(req *request, u *user) response {
		if !s.isInTeam(u) {
			return notInTeam(u.id)
		}
		return next(req, u)
	})
}

func notInTeam(id uuid.UUID) response {
	return errorResponse(http.StatusNotFound, "user %s is not in the team", id)
}

func isTeamRole(role bimplus.TeamRole) bool {
	return role == "Owner" || role == "Admin" || role == "Member" || role == "Guest"
}
