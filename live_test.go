//go:build live

package bimplus_test

import (
	"errors"
	"fmt"
	"maps"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

// TestLive reads the team in BIMPLUS_TEAM, BIMPLUS_TOKEN and BIMPLUS_URL, and
// fails with each thing that differs from docs/routes.md. It cannot write.
func TestLive(t *testing.T) {
	for _, difference := range survey(t) {
		t.Error(difference)
	}
}

// TestSurveyOnTheFake tests the check itself, with no account.
func TestSurveyOnTheFake(t *testing.T) {
	for _, opts := range [][]bimplustest.Option{nil, {bimplustest.WithLegacyPayloads()}} {
		srv := faketest.Start(t, opts...)
		srv.AddMember(srv.AddProject("P").ID, srv.Owner().ID, bimplus.ProjectAdminRoleID)
		faketest.Setenv(t, srv)
		assert.Empty(t, survey(t))
		for _, r := range srv.Requests() {
			assert.Equal(t, http.MethodGet, r.Method)
		}

		srv.AddUser("a@example.com", "Auditor")
		srv.Inject(bimplustest.Fault{Path: "/teams", Status: 200})
		srv.Inject(bimplustest.Fault{Path: "/projectrightsrolestemplates", Status: 404})
		differences := survey(t)
		require.Len(t, differences, 3)
		assert.Regexp(t, `ListTeams: .*invalid response(.|\n)*"Auditor"(.|\n)*second spelling`, strings.Join(differences, "\n"))
	}
}

type surveyor struct {
	*testing.T
	c           *bimplus.Client
	last        *http.Response
	differences []string
}

func (s *surveyor) RoundTrip(r *http.Request) (resp *http.Response, err error) {
	if r.Method != http.MethodGet {
		return nil, errors.New("the live check only reads")
	}
	s.last, err = bimplus.DefaultTransport.RoundTrip(r)
	return s.last, err
}

func (s *surveyor) expect(holds bool, format string, args ...any) bool {
	if difference := fmt.Sprintf(format, args...); !holds && !slices.Contains(s.differences, difference) {
		s.differences = append(s.differences, difference)
	}
	return holds
}

func (s *surveyor) called(name string, status int, err error) bool {
	if !s.expect(err == nil, "%s: %v", name, err) {
		return false
	}
	s.expect(s.last.StatusCode == status, "%s: status %d, not %d", name, s.last.StatusCode, status)
	return true
}

func survey(t *testing.T) []string {
	t.Helper()
	s := &surveyor{T: t}
	opts := []bimplus.Option{bimplus.WithHTTPClient(&http.Client{Transport: s})}
	if url := os.Getenv("BIMPLUS_URL"); url != "" {
		opts = append(opts, bimplus.WithBaseURL(url))
	}
	var err error
	s.c, err = bimplus.NewClientFromEnv(opts...)
	require.NoError(t, err)

	s.called("OIDCEndpoint", 200, errOf(bimplus.OIDCEndpoint(t.Context(), opts...)))
	people := s.team()
	s.rights()
	s.roles()
	s.project(people)
	_, known := s.c.RateLimit()
	s.expect(known, "no reply had the X-RateLimit headers")
	return s.differences
}

func (s *surveyor) team() map[uuid.UUID]bool {
	s.called("CurrentUser", 200, errOf(s.c.CurrentUser(s.Context())))
	if teams, err := s.c.ListTeams(s.Context()); s.called("ListTeams", 200, err) {
		s.expect(slices.ContainsFunc(teams, func(t bimplus.Team) bool { return t.Slug == s.c.Team() }), "ListTeams lacks this team's slug")
	}
	members, err := s.c.ListTeamMembers(s.Context())
	s.called("ListTeamMembers", 200, err)
	people := map[uuid.UUID]bool{}
	for _, m := range members {
		people[m.User.ID] = true
		s.expect(slices.Contains([]bimplus.TeamRole{"Owner", "Admin", "Member", "Guest"}, m.Role), "unknown team role %q", m.Role)
		s.expect(m.Status == "Active" || m.Status == "Passive", "unknown member_status %q", m.Status)
	}
	return people
}

func (s *surveyor) rights() {
	if catalog, err := s.c.ListRights(s.Context(), nil); s.called("ListRights", 200, err) && s.expect(len(catalog) > 0, "the catalog is empty") {
		s.Logf("legacy payloads: %v", catalog[0].ID == uuid.Nil)
	}
	rest, err := s.c.ListRights(s.Context(), &bimplus.ListRightsOptions{
		ExcludeProject: true, ExcludeGlobal: true, ExcludeDocument: true, ExcludeGlobalFreeAttributes: true, ExcludeLayer: true,
	})
	s.called("ListRights with filters", 200, err)
	for _, r := range rest {
		s.expect(r.Name == "UserRightModel", "resource %q is left after every filter", r.Name)
	}
}

func (s *surveyor) roles() {
	if templates, err := s.c.ListTemplates(s.Context()); s.called("ListTemplates", 200, err) {
		s.expect(strings.HasSuffix(s.last.Request.URL.Path, "/projectrightsrolestemplates"), "templates answer only to the second spelling, so writing them may fail")
		s.expect(slices.ContainsFunc(templates, func(t bimplus.Template) bool { return t.ID == bimplus.DefaultTemplateID }), "no template has DefaultTemplateID")
	}
	roles, err := s.c.ListRoles(s.Context(), &bimplus.ListRolesOptions{IncludeEmpty: true})
	s.called("ListRoles", 200, err)
	for role := range bimplus.AllRoles(roles) {
		for _, g := range role.Grants() {
			s.expect(g.Covers(g), "right %q has the unknown level %q", g.Right, g.Access)
		}
		for _, res := range role.Resources {
			s.expect(res.RightsAccess == nil || len(res.RightsAccess) >= len(res.Rights), "resource %q has rights that rightsAccess lacks", res.Name)
		}
	}
	builtIn := map[bimplus.Access]uuid.UUID{"Admin": bimplus.ProjectAdminRoleID, "Edit": bimplus.ProjectEditorRoleID, "View": bimplus.ProjectViewerRoleID}
	for _, level := range slices.Sorted(maps.Keys(builtIn)) {
		if role, err := s.c.GetRole(s.Context(), builtIn[level]); s.called("GetRole", 200, err) {
			s.expect(slices.ContainsFunc(role.Grants(), func(g bimplus.Grant) bool { return g.Covers(grant("Project", "Project", level)) }), "%q lacks Project at %s", role.Name, level)
		}
	}
	err = errOf(s.c.GetRole(s.Context(), uuid.New()))
	s.expect(errors.Is(err, bimplus.ErrNotFound), "an unknown role gives %v, not 404", err)
}

// project looks at the first project only, to spare the hourly limit.
func (s *surveyor) project(people map[uuid.UUID]bool) {
	projects, err := s.c.ListProjects(s.Context())
	if !s.called("ListProjects", 200, err) || !s.expect(len(projects) > 0, "there is no project, so its routes are unchecked") {
		return
	}
	s.called("ListProjectRoles", 201, errOf(s.c.ListProjectRoles(s.Context(), projects[0].ID, nil)))
	others, err := s.c.ListProjectRoles(s.Context(), projects[0].ID, &bimplus.ListRolesOptions{IncludeEmpty: true, Custom: new(false)})
	s.called("ListProjectRoles with filters", 201, err)
	s.expect(!slices.ContainsFunc(others, func(r bimplus.Role) bool { return r.Custom }), "a project's roles ignore the customrole filter")

	members, err := s.c.ListProjectMembers(s.Context(), projects[0].ID)
	s.called("ListProjectMembers", 200, err)
	for _, m := range members {
		s.expect(len(m.RoleIDs()) > 0, "a project member holds no role")
		s.expect(len(people) == 0 || people[m.User.ID], "a project member is not in the team's list")
	}
}
