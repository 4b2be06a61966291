package main

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
)

// callerHeader names the caller, and anyone can set it. In a real service, take
// the address from your own sign-in instead.
const callerHeader = "X-Demo-User"

// A route returns the text of its reply.
type route func(r *http.Request, project uuid.UUID) (string, error)

func (s *service) routes() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /projects/{project}/drawings", s.guard(access.ViewProject, getDrawings))
	mux.Handle("PUT /projects/{project}/engineers/{email}", s.guard(access.AdminProject, s.putEngineer))
	mux.Handle("GET /changes", s.guard(access.CreateProject, s.getChanges)) // only team owners and admins may
	return mux
}

// guard runs a route only for a caller who may do the action. A route with no
// project in its path is about the whole team.
func (s *service) guard(action access.Action, next route) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		project, err := uuid.Parse(cmp.Or(r.PathValue("project"), uuid.Nil.String()))
		if err != nil {
			http.Error(w, "The project must be given by its id.", http.StatusBadRequest)
			return
		}
		err = s.allow(r.Context(), r.Header.Get(callerHeader), project, action)
		_, fromBimplus := errors.AsType[*bimplus.APIError](err) // its 404 is about the team or project, not the caller
		switch {
		case err == nil:
			s.serve(w, r, project, next)
		case errors.Is(err, errDenied), errors.Is(err, bimplus.ErrNotFound) && !fromBimplus:
			http.Error(w, "You may not do this.", http.StatusForbidden)
		default:
			s.fail(w, err)
		}
	}
}

func (s *service) serve(w http.ResponseWriter, r *http.Request, project uuid.UUID, next route) {
	switch reply, err := next(r, project); {
	case err == nil:
		w.Header().Set("Content-Type", "text/plain; charset=utf-8")
		fmt.Fprintln(w, demoLabel+reply)
	case errors.Is(err, bimplus.ErrInvalidInput): // such as an address that the team does not have
		http.Error(w, err.Error(), http.StatusBadRequest)
	default:
		s.fail(w, err)
	}
}

func (s *service) fail(w http.ResponseWriter, err error) {
	s.log.Print(err)
	http.Error(w, "A request to Bimplus failed. The service's log has the cause.", http.StatusBadGateway)
}

// getDrawings stands for whatever your service has to protect.
func getDrawings(*http.Request, uuid.UUID) (string, error) {
	return "You may see this project's drawings.", nil
}

func (s *service) putEngineer(r *http.Request, project uuid.UUID) (string, error) {
	plan, err := s.onboard(r.Context(), project, r.PathValue("email"))
	if err != nil {
		return "", err
	}
	if len(plan.Changes) == 0 {
		return "They have that role already.", nil
	}
	done := fmt.Sprint("Applied: ", plan.Changes[0])
	s.log.Print(done)
	return done, nil
}

func (s *service) getChanges(r *http.Request, _ uuid.UUID) (string, error) {
	differences, err := s.changes(r.Context())
	if err != nil {
		return "", err
	}
	lines := []string{fmt.Sprint("Changes since the snapshot: ", len(differences))}
	for _, d := range differences {
		lines = append(lines, d.String())
	}
	return strings.Join(lines, "\n"), nil
}
