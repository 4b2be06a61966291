package bimplustest

import (
	"net/http"
	"slices"
	"strings"

	"github.com/google/uuid"
)

type group struct {
	id      uuid.UUID
	project *project
	groupBody
}

type groupBody struct {
	Name        string  `json:"name"`
	Description *string `json:"description"`
}

type userGroupJSON struct {
	ID uuid.UUID `json:"id"`
	groupBody
	Custom bool       `json:"customGroup"`
	Users  []userJSON `json:"users"`
}

func (g *group) is(ref groupJSON) bool { return ref.ID == g.id }

func (g *group) wire() userGroupJSON {
	w := userGroupJSON{ID: g.id, groupBody: g.groupBody, Custom: true, Users: []userJSON{}}
	for m := range g.project.members.all() {
		if slices.ContainsFunc(m.groups, g.is) {
			w.Users = append(w.Users, m.user.wire())
		}
	}
	return w
}

func (s *Server) listGroups(_ *call, p *project) response {
	list := []userGroupJSON{}
	for g := range s.groups.all() {
		if g.project == p {
			list = append(list, g.wire())
		}
	}
	return response{http.StatusOK, list}
}

func (s *Server) createGroup(c *call, p *project) response {
	return withBody(c, func(body groupBody) response {
		if strings.TrimSpace(body.Name) == "" {
			return refuse(http.StatusBadRequest, "name is mandatory")
		}
		g := &group{s.newID(), p, body}
		s.groups.put(g.id, g)
		return response{http.StatusCreated, g.wire()}
	})
}

func (s *Server) deleteGroup(c *call, g *group) response {
	if !g.project.rightsOf(c.caller).Admin {
		return notProjectAdmin()
	}
	s.groups.remove(g.id)
	for m := range g.project.members.all() {
		m.groups = slices.DeleteFunc(m.groups, g.is)
	}
	return response{status: http.StatusOK}
}
