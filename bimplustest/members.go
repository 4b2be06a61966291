package bimplustest

import (
	"net/http"
	"slices"

	"github.com/google/uuid"
)

type groupRefJSON struct {
	ID   uuid.UUID `json:"id"`
	Role uuid.UUID `json:"role"`
}

type roleRefJSON struct {
	ID   uuid.UUID `json:"id"`
	Name string    `json:"name"`
}

type memberJSON struct {
	Member userJSON      `json:"member"`
	Role   roleRefJSON   `json:"role"`
	Roles  []roleRefJSON `json:"roles,omitempty"`
	Group  *groupRefJSON `json:"group,omitempty"`
}

type sdkMemberJSON struct {
	Member userJSON       `json:"member"`
	Role   roleRefJSON    `json:"role"`
	Group  *groupRefJSON  `json:"group"`
	Groups []groupRefJSON `json:"groups"`
}

type memberBody struct {
	Member idJSON         `json:"member"`
	Role   idJSON         `json:"role"`
	Roles  []idJSON       `json:"roles"`
	Group  *groupRefJSON  `json:"group"`
	Groups []groupRefJSON `json:"groups"`
}

// The roles under which the third generation lists team owners and admins in every project.
var (
	accountOwnerRole = role{id: uuid.MustParse("2baca0e4-2eee-4f7c-bc56-22ed54a1859c"), name: "Account_Owner"}
	teamAdminRole    = role{id: uuid.MustParse("c2200bb8-430f-456e-8cfa-d23b545c7f2e"), name: "Team_Admin"}
)

// isTeamWide reports whether r stands for a team role. Only a team owner or admin can hold it.
func (r *role) isTeamWide() bool { return r == &accountOwnerRole || r == &teamAdminRole }

func (s *Server) memberToJSON(m *member) any {
	out := memberJSON{Member: m.user.toJSON(), Role: roleRefJSON{m.primary.id, m.primary.name}}
	if len(m.groups) > 0 {
		out.Group = new(m.groups[0])
	}
	if s.sdk {
		return sdkMemberJSON{out.Member, out.Role, out.Group, append([]groupRefJSON{}, m.groups...)}
	}
	for _, r := range m.roles {
		out.Roles = append(out.Roles, roleRefJSON{r.id, r.name})
	}
	return out
}

// putMember stores m, without the roles and groups that this generation's payload has no field for.
func (s *Server) putMember(p *project, m *member) {
	switch {
	case s.legacy:
		m.roles, m.groups = nil, nil
	case s.sdk:
		m.roles = nil
	default:
		m.groups = m.groups[:min(len(m.groups), 1)]
	}
	p.members.put(m.user.id, m)
}

// listedMember returns a user's entry in the project's list of members, or nil.
func (s *Server) listedMember(p *project, u *user) *member {
	switch {
	case u == nil:
		return nil
	case p.members.get(u.id) != nil || !s.sdk || !s.isOwnerOrAdmin(u):
		return p.members.get(u.id)
	case s.isOwner(u):
		return &member{user: u, primary: &accountOwnerRole}
	}
	return &member{user: u, primary: &teamAdminRole}
}

func (s *Server) listMembers(_ *request, p *project) response {
	list := []any{}
	if s.sdk {
		for u := range s.users.all() {
			if s.isOwnerOrAdmin(u) && p.members.get(u.id) == nil {
				list = append(list, s.memberToJSON(s.listedMember(p, u)))
			}
		}
	}
	for m := range p.members.all() {
		list = append(list, s.memberToJSON(m))
	}
	return response{http.StatusOK, list}
}

func (s *Server) assignMember(req *request, p *project) response {
	return s.withMember(req, p, func(m *member) response {
		if s.listedMember(p, m.user) != nil {
			return errorResponse(http.StatusConflict, "user %s is a member of the project already", m.user.id)
		}
		s.putMember(p, m)
		return response{http.StatusCreated, s.memberToJSON(m)}
	})
}

func (s *Server) updateMember(req *request, p *project) response {
	return s.withMember(req, p, func(m *member) response {
		if s.listedMember(p, m.user) == nil {
			return notAMember(m.user.id)
		}
		s.putMember(p, m)
		return response{http.StatusOK, s.memberToJSON(m)}
	})
}

func (s *Server) removeMember(req *request, p *project) response {
	return withBody(req, func(body memberBody) response {
		switch m := s.listedMember(p, s.users.get(body.Member.ID)); {
		case body.Member.ID == uuid.Nil:
			return errorResponse(http.StatusBadRequest, "member.id is mandatory")
		case m == nil:
			return notAMember(body.Member.ID)
		case s.isOwnerOrAdmin(m.user):
			return errorResponse(http.StatusForbidden, "a team owner or admin cannot be removed from a project")
		}
		p.members.remove(body.Member.ID)
		return response{status: http.StatusOK}
	})
}

func notAMember(id uuid.UUID) response {
	return errorResponse(http.StatusNotFound, "user %s is not a member of the project", id)
}

// withMember checks the body of a POST or PUT, and passes next the member that it describes.
func (s *Server) withMember(req *request, p *project, next func(*member) response) response {
	return withBody(req, func(body memberBody) response {
		switch {
		case s.legacy:
			body.Roles, body.Group, body.Groups = nil, nil, nil
		case s.sdk:
			body.Roles = nil
		default:
			body.Groups = nil
		}
		m := &member{user: s.users.get(body.Member.ID), groups: body.allGroups()}
		switch {
		case body.Member.ID == uuid.Nil:
			return errorResponse(http.StatusBadRequest, "member.id is mandatory")
		case len(body.Roles) == 0 && !s.legacy && !s.sdk:
			return errorResponse(http.StatusBadRequest, "roles is mandatory")
		case slices.ContainsFunc(m.groups, func(g groupRefJSON) bool { return g.ID == uuid.Nil }):
			return errorResponse(http.StatusBadRequest, "group.id is mandatory")
		case m.user == nil || !s.isInTeam(m.user):
			return notInTeam(body.Member.ID)
		}
		for _, ref := range append([]idJSON{body.Role}, body.Roles...) {
			found := s.assignableRole(p, ref.ID)
			if current := s.listedMember(p, m.user); current != nil && current.primary.id == ref.ID {
				found = current.primary
			}
			switch {
			case ref.ID == uuid.Nil:
				return errorResponse(http.StatusBadRequest, "role.id is mandatory")
			case found == nil:
				return errorResponse(http.StatusNotFound, "no role %s in the project's template", ref.ID)
			}
			m.roles = append(m.roles, found)
		}
		m.primary, m.roles = m.roles[0], m.roles[1:]
		return next(m)
	})
}

// allGroups returns the body's group, and then the rest of its groups.
func (b memberBody) allGroups() []groupRefJSON {
	if b.Group == nil {
		return b.Groups
	}
	return append([]groupRefJSON{*b.Group}, slices.DeleteFunc(b.Groups, func(g groupRefJSON) bool { return g.ID == b.Group.ID })...)
}

// assignableRole returns the role if it is in the project's template, or if a member holds it already.
func (s *Server) assignableRole(p *project, id uuid.UUID) *role {
	if r := s.roles.get(id); r != nil && r.template == p.template {
		return r
	}
	for m := range p.members.all() {
		for _, r := range append([]*role{m.primary}, m.roles...) {
			if r.id == id && !r.isTeamWide() {
				return r
			}
		}
	}
	return nil
}
