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

// A call is a request whose body has been read.
type call struct {
	*http.Request
	body   []byte
	caller *user
}

// A response with a nil body has none. One with no status drops the connection.
// A body that is an [http.Handler] writes the reply itself; any other is JSON.
type response struct {
	status int
	body   any
}

type route func(*call) response

func refuse(status int, format string, args ...any) response {
	return response{status, map[string]string{"Message": fmt.Sprintf(format, args...)}}
}

func (s *Server) handler() http.Handler {
	mux := http.NewServeMux()
	handle := func(pattern string, r route) {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, req *http.Request) { s.serve(w, req, r) })
	}
	handle("/", func(c *call) response {
		return refuse(http.StatusNotFound, "no route %s %s (the fake has only the team %s)", c.Method, c.URL.Path, Team)
	})
	s.routeProvider(handle)
	handle("GET /v2/teams", s.signedIn(s.listTeams))
	handle("GET /v2/user", s.signedIn(s.currentUser))
	handle("GET /v2/users/exist", s.signedIn(s.lookUpUser))
	handle("GET /v2/projects", s.signedIn(s.listMyProjects))
	for pattern, r := range s.teamRoutes() {
		handle(strings.Replace(pattern, " ", " /v2/"+Team, 1), s.signedIn(forTeamMembers(r)))
	}
	return mux
}

// teamRoutes returns the routes under the team's slug. Those that end in a slash
// are for the vendor's web client, which adds one.
func (s *Server) teamRoutes() map[string]route {
	routes := map[string]route{
		"GET /members":         s.listTeamMembers,
		"POST /members":        forTeamAdmins(s.addTeamMember),
		"PUT /members/{id}":    forTeamAdmins(s.withTeamMember(s.updateTeamMember)),
		"DELETE /members/{id}": forTeamAdmins(s.withTeamMember(s.removeTeamMember)),

		"GET /invitations":         s.listInvitations,
		"GET /invitations/{$}":     s.listInvitations,
		"POST /invitations":        s.invite,
		"POST /invitations/{$}":    s.invite,
		"DELETE /invitations/{id}": withRow(&s.invitations, "invitation", revokeInvitation),

		"GET /rights":        s.listRights,
		"GET /roles":         s.listRoles,
		"GET /roles/{$}":     s.listRoles,
		"POST /roles":        forTeamAdmins(s.createRole),
		"POST /roles/{$}":    forTeamAdmins(s.createRole),
		"GET /roles/{id}":    withRow(&s.roles, "role", s.getRole),
		"PUT /roles/{id}":    forTeamAdmins(withRow(&s.roles, "role", s.updateRole)),
		"DELETE /roles/{id}": forTeamAdmins(withRow(&s.roles, "role", s.deleteRole)),

		"GET /projects":                  s.listProjects,
		"GET /projects/{id}/members":     s.forProjectMembers(s.listMembers),
		"POST /projects/{id}/members":    s.forProjectAdmins(s.assignMember),
		"PUT /projects/{id}/members":     s.forProjectAdmins(s.updateMember),
		"DELETE /projects/{id}/members":  s.forProjectAdmins(s.removeMember),
		"GET /projects/{id}/usergroups":  s.forProjectMembers(s.listGroups),
		"POST /projects/{id}/usergroups": s.forProjectAdmins(s.createGroup),
		"DELETE /usergroups/{id}":        withRow(&s.groups, "group", s.deleteGroup),
	}
	if !s.sdk {
		maps.Copy(routes, map[string]route{
			"GET /projects/{id}/roles":          s.forProjectMembers(s.listProjectRoles),
			"GET /projectrightsrolestemplates":  s.listTemplates,
			"GET /projectsrightsrolestemplates": s.listTemplates,
			"POST /projectrightsrolestemplates": forTeamAdmins(s.createTemplate),

			"PUT /projectrightsrolestemplates/{id}/copyfrom": forTeamAdmins(withRow(&s.templates, "template", s.copyTemplate)),
		})
	}
	return routes
}

func (s *Server) serve(w http.ResponseWriter, req *http.Request, r route) {
	body, err := io.ReadAll(req.Body)
	if err != nil || !s.delay(req) {
		panic(http.ErrAbortHandler)
	}
	resp := s.answer(&call{Request: req, body: body}, w.Header(), r)
	if resp.status == 0 {
		panic(http.ErrAbortHandler)
	}
	if resp.body == nil {
		w.WriteHeader(resp.status)
		return
	}
	if h, ok := resp.body.(http.Handler); ok {
		h.ServeHTTP(w, req)
		return
	}
	w.Header().Set("Content-Type", "application/json; charset=utf-8")
	w.WriteHeader(resp.status)
	_ = json.NewEncoder(w).Encode(resp.body) // the client may have gone
}

// delay waits out the latency, and reports whether to go on.
func (s *Server) delay(req *http.Request) bool {
	if s.latency <= 0 {
		return true
	}
	select {
	case <-time.After(s.latency):
		return true
	case <-req.Context().Done():
	case <-s.closing:
	}
	return false
}

// answer holds the lock. The body that it returns is encoded without it, so
// routes replace stored slices and never change them in place.
func (s *Server) answer(c *call, header http.Header, r route) response {
	s.mu.Lock()
	defer s.mu.Unlock()
	c.caller = s.authenticate(c.Header.Get("Authorization"))
	var resp response
	if c.caller == nil || s.allowance.spend(header) {
		resp = s.withFault(c, header, r)
	} else {
		resp = refuse(http.StatusTooManyRequests, "the hourly limit is spent")
	}
	s.record(c, resp.status)
	return resp
}

// withRow finds the row that the path's {id} names.
func withRow[T any](t *table[*T], what string, r func(*call, *T) response) route {
	return func(c *call) response {
		id, _ := uuid.Parse(c.PathValue("id")) // no row has the zero id
		row := t.get(id)
		if row == nil {
			return refuse(http.StatusNotFound, "no %s %s", what, c.PathValue("id"))
		}
		return r(c, row)
	}
}

// withBody decodes the JSON body for r.
func withBody[T any](c *call, r func(T) response) response {
	if media, _, _ := mime.ParseMediaType(c.Header.Get("Content-Type")); media != "application/json" {
		return refuse(http.StatusUnsupportedMediaType, "Content-Type must be application/json")
	}
	var body T
	if len(bytes.TrimSpace(c.body)) == 0 {
		return refuse(http.StatusBadRequest, "a body is mandatory")
	}
	if err := json.Unmarshal(c.body, &body); err != nil {
		return refuse(http.StatusBadRequest, "bad body: %v", err)
	}
	return r(body)
}

// flag reports whether a query parameter has the value. So any other text,
// such as the web client's "undefined", counts as unset.
func (c *call) flag(name, value string) bool {
	return strings.EqualFold(c.URL.Query().Get(name), value)
}

type idJSON struct {
	ID uuid.UUID `json:"id"`
}
