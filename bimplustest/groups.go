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

type groupJSON struct {
	ID uuid.UUID `json:"id"`
	groupBody
	Custom bool       `json:"customGroup"`
	Users  []userJSON `json:"users"`
}

func (g *group) matches(ref groupRefJSON) bool { return ref.ID == g.id }

func (g *group) toJSON() groupJSON {
	w := groupJSON{ID: g.id, groupBody: g.groupBody, Custom: true, Users: []userJSON{}}
	for m := range g.project.members.all() {
		if slices.ContainsFunc(m.groups, g.matches) {
			w.Users = append(w.Users, m.user.toJSON())
		}
	}
	return w
}

func (s *Server) listGroups(_ *request, p *project) response {
	list := []groupJSON{}
	for g := range s.groups.all() {
		if g.project == p {
			list = append(list, g.toJSON())
		}
	}
	return response{http.StatusOK, list}
}

func (s *Server) createGroup(req *request, p *project) response {
	return withBody(req, func(body groupBody) response {
		if strings.TrimSpace(body.Name) == "" {
			return errorResponse(http.StatusBadRequest, "name is mandatory")
		}
		g := &group{s.newID(), p, body}
		s.groups.put(g.id, g)
		return response{http.StatusCreated, g.toJSON()}
	})
}

func (s *Server) deleteGroup(req *request, g *group) response {
	if !g.project.rightsOf(req.caller).Admin {
		return notProjectAdmin()
	}
	s.groups.remove(g.id)
	for m := range g.project.members.all() {
		m.groups = slices.DeleteFunc(m.groups, g.matches)
	}
	return response{status: http.StatusOK}
}
