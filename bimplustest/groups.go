package bimplustest

import (
	"net/http"
	"slices"
	"strings"

	"github.com/google/uuid"
)

type group struct {
	id      uuid.UUID
	project uuid.UUID
	groupBody
}

type groupBody struct {
	Name        string  `json:"name"`
	Description *string `json:"description"`
}

type groupJSON struct {
	ID uuid.UUID `json:"id"`
	groupBody
	Custom bool            `json:"customGroup"`
	Users  []groupUserJSON `json:"users"`
}

type groupUserJSON struct {
	User uuid.UUID `json:"user"`
	Role uuid.UUID `json:"groupRole"`
}

func (g *group) matches(ref groupRefJSON) bool { return ref.ID == g.id }

func (g *group) toJSON(p *project) groupJSON {
	out := groupJSON{ID: g.id, groupBody: g.groupBody, Custom: true, Users: []groupUserJSON{}}
	for m := range p.members.all() {
		if i := slices.IndexFunc(m.groups, g.matches); i >= 0 {
			out.Users = append(out.Users, groupUserJSON{m.user.id, m.groups[i].Role})
		}
	}
	return out
}

func (s *Server) listGroups(_ *request, p *project) response {
	list := []groupJSON{}
	for g := range s.groups.all() {
		if g.project == p.id {
			list = append(list, g.toJSON(p))
		}
	}
	return response{http.StatusOK, list}
}

func (s *Server) createGroup(req *request, p *project) response {
	return withBody(req, func(body groupBody) response {
		if strings.TrimSpace(body.Name) == "" {
			return errorResponse(http.StatusBadRequest, "name is mandatory")
		}
		g := &group{s.newID(), p.id, body}
		s.groups.put(g.id, g)
		return response{http.StatusCreated, g.toJSON(p)}
	})
}

func (s *Server) deleteGroup(req *request, g *group) response {
	p := s.projects.get(g.project)
	if !s.rightsOf(p, req.caller).Admin {
		return notProjectAdmin()
	}
	s.groups.remove(g.id)
	for m := range p.members.all() {
		m.groups = slices.DeleteFunc(m.groups, g.matches)
	}
	return response{status: http.StatusOK}
}
