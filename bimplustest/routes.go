package bimplustest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"mime"
	"net/http"
	"strings"
	"time"

	"github.com/google/uuid"
)

// A request is an HTTP request whose body has been read.
type request struct {
	*http.Request
	body   []byte
	caller *user // nil without a valid token
}

type response struct {
	status int // zero drops the connection
	body   any // nil for no body, an [http.Handler] that writes the response, or a value to encode as JSON
}

type handlerFunc func(*request) response

func errorResponse(status int, format string, args ...any) response {
	return response{status, map[string]string{"Message": fmt.Sprintf(format, args...)}}
}

func (s *Server) handle(pattern string, next handlerFunc) {
	s.mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) { s.serve(w, r, next) })
}

// addSharedRoutes serves the routes that belong to no team.
func (s *Server) addSharedRoutes() {
	s.handle("/", s.noRoute)
	s.addProviderRoutes()
	s.handle("GET /v2/teams", requireSignIn(s.listTeams))
	s.handle("GET /v2/user", requireSignIn(currentUser))
	s.handle("GET /v2/users/exist", requireSignIn(s.lookUpUser))
	s.handle("GET /v2/projects", requireSignIn(s.listMyProjects))
}

func (s *Server) noRoute(req *request) response {
	var slugs []string
	for _, team := range s.teams {
		slugs = append(slugs, team.slug)
	}
	return errorResponse(http.StatusNotFound, "no route %s %s (the fake has only the team %s)",
		req.Method, req.URL.Path, strings.Join(slugs, " and the team "))
}

func (s *Server) addTeamRoutes() {
	for pattern, next := range s.teamRoutes() {
		s.handle(strings.Replace(pattern, " ", " /v2/"+s.slug, 1), requireSignIn(s.requireTeamMember(func(req *request) response {
			if req.Method != http.MethodGet {
				s.beforeChange()
			}
			return next(req)
		})))
	}
}

// teamRoutes returns the routes under the team's slug. The patterns that end in
// "/{$}" are for the vendor's web client, which adds a trailing slash.
func (s *Server) teamRoutes() map[string]handlerFunc {
	routes := map[string]handlerFunc{
		"GET /members":         s.listTeamMembers,
		"POST /members":        s.requireTeamAdmin(s.addTeamMember),
		"PUT /members/{id}":    s.requireTeamAdmin(s.withTeamMember(s.updateTeamMember)),
		"DELETE /members/{id}": s.requireTeamAdmin(s.withTeamMember(s.removeTeamMember)),

		"GET /invitations":         s.listInvitations,
		"GET /invitations/{$}":     s.listInvitations,
		"POST /invitations":        s.invite,
		"POST /invitations/{$}":    s.invite,
		"DELETE /invitations/{id}": withRow(&s.invitations, "invitation", s.revokeInvitation),

		"GET /rights":        s.listRights,
		"GET /roles":         s.listRoles,
		"GET /roles/{$}":     s.listRoles,
		"POST /roles":        s.requireTeamAdmin(s.createRole),
		"POST /roles/{$}":    s.requireTeamAdmin(s.createRole),
		"GET /roles/{id}":    withRow(&s.roles, "role", s.getRole),
		"PUT /roles/{id}":    s.requireTeamAdmin(withRow(&s.roles, "role", s.updateRole)),
		"DELETE /roles/{id}": s.requireTeamAdmin(withRow(&s.roles, "role", s.deleteRole)),

		"GET /projects":                  s.listProjects,
		"GET /projects/{id}/members":     s.requireProjectMember(s.listMembers),
		"POST /projects/{id}/members":    s.requireProjectAdmin(s.assignMember),
		"PUT /projects/{id}/members":     s.requireProjectAdmin(s.updateMember),
		"DELETE /projects/{id}/members":  s.requireProjectAdmin(s.removeMember),
		"GET /projects/{id}/usergroups":  s.requireProjectMember(s.listGroups),
		"POST /projects/{id}/usergroups": s.requireProjectAdmin(s.createGroup),
		"DELETE /usergroups/{id}":        withRow(&s.groups, "group", s.deleteGroup),
	}
	if !s.sdk {
		maps.Copy(routes, map[string]handlerFunc{
			"GET /projects/{id}/roles":          s.requireProjectMember(s.listProjectRoles),
			"GET /projectrightsrolestemplates":  s.listTemplates,
			"GET /projectsrightsrolestemplates": s.listTemplates,
			"POST /projectrightsrolestemplates": s.requireTeamAdmin(s.createTemplate),

			"PUT /projectrightsrolestemplates/{id}/copyfrom": s.requireTeamAdmin(withRow(&s.templates, "template", s.copyTemplate)),
		})
	}
	return routes
}

func (s *Server) serve(w http.ResponseWriter, r *http.Request, next handlerFunc) {
	body, err := io.ReadAll(r.Body)
	if err != nil || !s.delay(r) {
		panic(http.ErrAbortHandler)
	}
	resp := s.dispatch(&request{Request: r, body: body}, w.Header(), next)
	if resp.status == 0 {
		panic(http.ErrAbortHandler)
	}
	switch body := resp.body.(type) {
	case nil:
		w.WriteHeader(resp.status)
	case http.Handler:
		body.ServeHTTP(w, r)
	default:
		w.Header().Set("Content-Type", "application/json; charset=utf-8")
		w.WriteHeader(resp.status)
		_ = json.NewEncoder(w).Encode(body) // This fails only if the client has left.
	}
}

// delay waits for the latency. It returns false if the client leaves or the server closes first.
func (s *Server) delay(r *http.Request) bool {
	if s.latency <= 0 {
		return true
	}
	select {
	case <-time.After(s.latency):
		return true
	case <-r.Context().Done():
	case <-s.closing:
	}
	return false
}

// dispatch runs the handler under the lock. The response is encoded after the
// lock is released, so handlers must never change a stored slice in place.
func (s *Server) dispatch(req *request, header http.Header, next handlerFunc) response {
	s.mu.Lock()
	defer s.mu.Unlock()
	if req.Method == http.MethodGet {
		for _, team := range s.teams {
			defer team.rewind()()
		}
	}
	req.caller = s.authenticate(req.Header.Get("Authorization"))
	var resp response
	if req.caller == nil || s.rateLimit.allow(header) {
		resp = s.applyFault(req, header, next)
	} else {
		resp = errorResponse(http.StatusTooManyRequests, "the hourly limit is spent")
	}
	s.logRequest(req, resp.status)
	return resp
}

// withRow passes next the row that the path's {id} names, or answers 404.
func withRow[T any](t *table[*T], kind string, next func(*request, *T) response) handlerFunc {
	return func(req *request) response {
		id, _ := uuid.Parse(req.PathValue("id")) // no row has the zero id
		row := t.get(id)
		if row == nil {
			return errorResponse(http.StatusNotFound, "no %s %s", kind, req.PathValue("id"))
		}
		return next(req, row)
	}
}

// withBody passes next the decoded JSON body, or answers with an error.
func withBody[T any](req *request, next func(T) response) response {
	if media, _, _ := mime.ParseMediaType(req.Header.Get("Content-Type")); media != "application/json" {
		return errorResponse(http.StatusUnsupportedMediaType, "Content-Type must be application/json")
	}
	var body T
	if len(bytes.TrimSpace(req.body)) == 0 {
		return errorResponse(http.StatusBadRequest, "a body is mandatory")
	}
	if err := json.Unmarshal(req.body, &body); err != nil {
		return errorResponse(http.StatusBadRequest, "bad body: %v", err)
	}
	return next(body)
}

// queryIs reports whether a query parameter has this value. Any other text,
// such as the web client's "undefined", therefore leaves a filter unset.
func (req *request) queryIs(name, value string) bool {
	return strings.EqualFold(req.URL.Query().Get(name), value)
}

type idJSON struct {
	ID uuid.UUID `json:"id"`
}
