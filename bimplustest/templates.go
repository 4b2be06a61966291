package bimplustest

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
)

func (s *Server) listTemplates(*request) response {
	return response{http.StatusOK, slices.Collect(s.templates.all())}
}

func (s *Server) createTemplate(req *request) response {
	return withBody(req, func(t template) response {
		if strings.TrimSpace(t.Name) == "" {
			return errorResponse(http.StatusBadRequest, "name is mandatory")
		}
		for other := range s.templates.all() {
			if strings.EqualFold(other.Name, t.Name) {
				return errorResponse(http.StatusConflict, "a template named %q exists", other.Name)
			}
		}
		t.ID = s.newID()
		s.templates.put(t.ID, &t)
		return response{http.StatusCreated, t}
	})
}

// copyTemplate gives each copied role a new id. It is not idempotent, as the vendor documents.
func (s *Server) copyTemplate(req *request, target *template) response {
	return withBody(req, func(body idJSON) response {
		source := cmp.Or(body.ID, bimplus.DefaultTemplateID)
		if s.templates.get(source) == nil {
			return errorResponse(http.StatusNotFound, "no template %s", source)
		}
		var copies []*role
		newIDs := map[uuid.UUID]uuid.UUID{}
		for r := range s.roles.all() {
			if r.template == source {
				copies = append(copies, new(*r))
				newIDs[r.id] = s.newID()
			}
		}
		for _, r := range copies {
			r.id, r.parent, r.template = newIDs[r.id], newIDs[r.parent], target.ID
			s.roles.put(r.id, r)
		}
		return response{status: http.StatusOK}
	})
}
