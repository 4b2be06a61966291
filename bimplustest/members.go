package bimplustest

import (
	"net/http"

	"github.com/google/uuid"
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

type memberBody struct {
	Member idJSON     `json:"member"`
	Role   idJSON     `json:"role"`
	Roles  []idJSON   `json:"roles"`
	Group  *groupJSON `json:"group"`
}

func (m *member) wire() memberJSON {
	w := memberJSON{Member: m.user.wire(), Role: roleRefJSON{m.primary.id, m.primary.name}, Group: m.group}
	for _, r := range m.roles {
		w.Roles = append(w.Roles, roleRefJSON{r.id, r.name})
	}
	return w
}

func (s *Server) putMember(p *project, m *member) {
	if s.legacy {
		m.roles, m.group = nil, nil
	}
	p.members.put(m.user.id, m)
}

func (s *Server) listMembers(_ *call, p *project) response {
	list := []memberJSON{}
	for m := range p.members.all() {
		list = append(list, m.wire())
	}
	return response{http.StatusOK, list}
}

func (s *Server) assignMember(c *call, p *project) response {
	return s.withMember(c, p, func(m *member) response {
		if p.members.get(m.user.id) != nil {
			return refuse(http.StatusConflict, "user %s is a member of the project already", m.user.id)
		}
		s.putMember(p, m)
		return response{http.StatusCreated, m.wire()}
	})
}

func (s *Server) updateMember(c *call, p *project) response {
	return s.withMember(c, p, func(m *member) response {
		if p.members.get(m.user.id) == nil {
			return notAMember(m.user.id)
		}
		s.putMember(p, m)
		return response{http.StatusOK, m.wire()}
	})
}

func (s *Server) removeMember(c *call, p *project) response {
	return withBody(c, func(body memberBody) response {
		switch m := p.members.get(body.Member.ID); {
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
		if s.legacy {
			body.Roles, body.Group = nil, nil
		}
		m := &member{user: s.users.get(body.Member.ID), group: body.Group}
		switch {
		case body.Member.ID == uuid.Nil:
			return refuse(http.StatusBadRequest, "member.id is mandatory")
		case len(body.Roles) == 0 && !s.legacy:
			return refuse(http.StatusBadRequest, "roles is mandatory")
		case body.Group != nil && body.Group.ID == uuid.Nil:
			return refuse(http.StatusBadRequest, "group.id is mandatory")
		case m.user == nil:
			return refuse(http.StatusNotFound, "user %s is not in the team", body.Member.ID)
		}
		for _, ref := range append([]idJSON{body.Role}, body.Roles...) {
			found := s.roleFor(p, ref.ID)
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

// roleFor finds a role of the project's template, or one that is held there already.
func (s *Server) roleFor(p *project, id uuid.UUID) *role {
	if r := s.roles.get(id); r != nil && r.template == p.template {
		return r
	}
	for m := range p.members.all() {
		for _, r := range append([]*role{m.primary}, m.roles...) {
			if r.id == id {
				return r
			}
		}
	}
	return nil
}
