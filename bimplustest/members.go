package bimplustest

import (
	"net/http"
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
)

type groupJSON struct {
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
	Group  *groupJSON    `json:"group,omitempty"`
}

type sdkMemberJSON struct {
	Member userJSON    `json:"member"`
	Role   roleRefJSON `json:"role"`
	Group  *groupJSON  `json:"group"`
	Groups []groupJSON `json:"groups"`
}

type memberBody struct {
	Member idJSON      `json:"member"`
	Role   idJSON      `json:"role"`
	Roles  []idJSON    `json:"roles"`
	Group  *groupJSON  `json:"group"`
	Groups []groupJSON `json:"groups"`
}

// The roles under which the third generation lists those who run the team.
var (
	accountOwnerRole = role{id: uuid.MustParse("2baca0e4-2eee-4f7c-bc56-22ed54a1859c"), name: "Account_Owner"}
	teamAdminRole    = role{id: uuid.MustParse("c2200bb8-430f-456e-8cfa-d23b545c7f2e"), name: "Team_Admin"}
)

// isTeamWide reports whether r stands for a team role, and so goes only with that.
func (r *role) isTeamWide() bool { return r == &accountOwnerRole || r == &teamAdminRole }

func (s *Server) memberWire(m *member) any {
	w := memberJSON{Member: m.user.wire(), Role: roleRefJSON{m.primary.id, m.primary.name}}
	if len(m.groups) > 0 {
		w.Group = new(m.groups[0])
	}
	if s.sdk {
		return sdkMemberJSON{w.Member, w.Role, w.Group, append([]groupJSON{}, m.groups...)}
	}
	for _, r := range m.roles {
		w.Roles = append(w.Roles, roleRefJSON{r.id, r.name})
	}
	return w
}

// putMember stores as much of m as the generation can show.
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

// listed returns a user's entry in the project's list of members, or nil.
func (s *Server) listed(p *project, u *user) *member {
	switch {
	case u == nil:
		return nil
	case p.members.get(u.id) != nil || !s.sdk || !u.runsTeam():
		return p.members.get(u.id)
	case u.role == bimplus.TeamRoleOwner:
		return &member{user: u, primary: &accountOwnerRole}
	}
	return &member{user: u, primary: &teamAdminRole}
}

func (s *Server) listMembers(_ *call, p *project) response {
	list := []any{}
	if s.sdk {
		for u := range s.users.all() {
			if u.runsTeam() && p.members.get(u.id) == nil {
				list = append(list, s.memberWire(s.listed(p, u)))
			}
		}
	}
	for m := range p.members.all() {
		list = append(list, s.memberWire(m))
	}
	return response{http.StatusOK, list}
}

func (s *Server) assignMember(c *call, p *project) response {
	return s.withMember(c, p, func(m *member) response {
		if s.listed(p, m.user) != nil {
			return refuse(http.StatusConflict, "user %s is a member of the project already", m.user.id)
		}
		s.putMember(p, m)
		return response{http.StatusCreated, s.memberWire(m)}
	})
}

func (s *Server) updateMember(c *call, p *project) response {
	return s.withMember(c, p, func(m *member) response {
		if s.listed(p, m.user) == nil {
			return notAMember(m.user.id)
		}
		s.putMember(p, m)
		return response{http.StatusOK, s.memberWire(m)}
	})
}

func (s *Server) removeMember(c *call, p *project) response {
	return withBody(c, func(body memberBody) response {
		switch m := s.listed(p, s.users.get(body.Member.ID)); {
		case body.Member.ID == uuid.Nil:
			return refuse(http.StatusBadRequest, "member.id is mandatory")
		case m == nil:
			return notAMember(body.Member.ID)
		case m.user.runsTeam():
			return refuse(http.StatusForbidden, "a team owner or admin cannot be removed from a project")
		}
		p.members.remove(body.Member.ID)
		return response{status: http.StatusOK}
	})
}

func notAMember(id uuid.UUID) response {
	return refuse(http.StatusNotFound, "user %s is not a member of the project", id)
}

// withMember checks the body of a POST or PUT, and gives r the member that it describes.
func (s *Server) withMember(c *call, p *project, r func(*member) response) response {
	return withBody(c, func(body memberBody) response {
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
			return refuse(http.StatusBadRequest, "member.id is mandatory")
		case len(body.Roles) == 0 && !s.legacy && !s.sdk:
			return refuse(http.StatusBadRequest, "roles is mandatory")
		case slices.ContainsFunc(m.groups, func(g groupJSON) bool { return g.ID == uuid.Nil }):
			return refuse(http.StatusBadRequest, "group.id is mandatory")
		case m.user == nil || m.user.outside:
			return notInTeam(body.Member.ID)
		}
		for _, ref := range append([]idJSON{body.Role}, body.Roles...) {
			found := s.roleFor(p, ref.ID)
			if held := s.listed(p, m.user); held != nil && held.primary.id == ref.ID {
				found = held.primary
			}
			switch {
			case ref.ID == uuid.Nil:
				return refuse(http.StatusBadRequest, "role.id is mandatory")
			case found == nil:
				return refuse(http.StatusNotFound, "no role %s in the project's template", ref.ID)
			}
			m.roles = append(m.roles, found)
		}
		m.primary, m.roles = m.roles[0], m.roles[1:]
		return r(m)
	})
}

// allGroups returns the body's group, and then the rest of its groups.
func (b memberBody) allGroups() []groupJSON {
	if b.Group == nil {
		return b.Groups
	}
	return append([]groupJSON{*b.Group}, slices.DeleteFunc(b.Groups, func(g groupJSON) bool { return g.ID == b.Group.ID })...)
}

// roleFor finds a role of the project's template, or one that is held there already.
func (s *Server) roleFor(p *project, id uuid.UUID) *role {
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
