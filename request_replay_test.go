package bimplus_test

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"io/fs"
	"net/http"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gopkg.in/h2non/gock.v1"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func gockClient(t *testing.T) *bimplus.Client {
	t.Helper()
	hc := &http.Client{}
	gock.InterceptClient(hc)
	gock.Intercept()
	t.Cleanup(gock.OffAll)
	return newClient(t, mockURL, hc)
}

type replay struct {
	name              string
	route             string // method, path and query
	request, response string // fixtures
	status            int
	call              func(context.Context, *bimplus.Client) (any, error)
	want              any
}

// The expected values are typed from the vendor's examples.
func replays() []replay {
	const team, members = "/v2/best-company", "/v2/best-company/projects/b8615afc-99cc-4bcd-b0ca-ff0593ce15c6/members"
	type (
		ctx    = context.Context
		client = *bimplus.Client
	)
	var (
		layerID, globalID = id("4e587ea1-5098-45cd-9655-15f90c16dc58"), id("9dae8bb5-77c1-47a6-a916-d4948583b0b9")
		parentID, childID = id("213becc0-ad48-4cd0-aef2-b922b21bbfd7"), id("118898b6-0b86-4876-bb05-bf5294e392d6")
		templateID        = id("6f0c1a52-7d0e-4c0b-9a54-0b3f6d1f2e71")
		roomModel         = []bimplus.RightAccess{{ID: id("52bbc329-dab3-a81c-b548-09c715786a81"), Name: "RoomModel", Access: "Edit"}}
		rooms             = []bimplus.Resource{{ID: layerID, Name: "Layer", Rights: []string{"RoomModel"}, RightsAccess: roomModel}}
		testRole          = &bimplus.Role{ID: roleID, Name: "Test", Custom: true, Resources: []bimplus.Resource{
			{ID: layerID, Name: "Layer", Rights: []string{"Room"}, RightsAccess: roomModel},
		}}
		views = []string{"FreeAttributeView", "FreeAttributeGroupView", "AttributeTemplateView", "ProjectAttributeTemplateView"}
		layer = func(right string) bimplus.Resource {
			return bimplus.Resource{Name: "UserRightLayer", Rights: []string{right}}
		}
		childRights = []bimplus.Resource{{Name: "UserRightGlobalFreeAttributes", Rights: views}, layer("MEPEdit")}

		testUser = bimplus.User{ID: userID, Email: "testuser@bimplus.net", FirstName: "Test", LastName: "User"}
		customer = func(email string) bimplus.User {
			return bimplus.User{ID: userID, Email: email, FirstName: "Some", LastName: "Customer"}
		}
		editor = bimplus.RoleRef{ID: bimplus.ProjectEditorRoleID, Name: "Project_Editor"}
		reader = bimplus.RoleRef{ID: id("e11d32e2-30b7-4f81-8a74-2165ecc00cf6"), Name: "Project_Viewer"}
		group  = &bimplus.Group{ID: id("9a63fe8e-4b80-4c21-af1b-4344f95df6bc"), RoleID: id("da3c04d7-b593-4017-b6c3-4c9eed7699bb")}
		full   = bimplus.ProjectMember{User: testUser, Role: editor, Group: group, Roles: []bimplus.RoleRef{
			editor, {ID: id("391fb0fc-43ec-464c-bd18-b5223b32bd14"), Name: "Architekt"}, {ID: id("33078aed-0473-4714-beb9-ab989959afdd"), Name: "BuildingEditor"},
		}}
		single = func(u bimplus.User, r bimplus.RoleRef, g *bimplus.Group) bimplus.ProjectMember {
			return bimplus.ProjectMember{User: u, Role: r, Roles: []bimplus.RoleRef{r}, Group: g}
		}
		asEditor = bimplus.Assignment{UserID: userID, RoleIDs: []uuid.UUID{editor.ID}}

		owner = bimplus.User{
			ID: id("0b6f3c1e-52a4-4d0f-8c7e-91d2a6b4e301"), Email: "owner@example.com", FirstName: "Team", LastName: "Owner",
			DisplayName: "Team Owner [Example Bau]", Company: "Example Bau", Status: "Active",
		}
		planner = bimplus.User{
			ID: id("7c2d9e40-aa13-bb27-0c55-4f1e8d3a6b02"), Email: "planner@example.com", FirstName: "Site", LastName: "Planner",
			DisplayName: "Site Planner [Example Bau]", Company: "Example Bau", Status: "Active",
		}
		hospital = bimplus.Template{ID: templateID, Name: "Hospital projects", Description: "Roles for hospital projects"}
	)
	builtIn := func(roleID uuid.UUID, name string, rank int, level bimplus.Access) bimplus.Role {
		return bimplus.Role{ID: roleID, Name: name, Type: "Project", Rank: rank, Custom: true, Resources: []bimplus.Resource{{
			ID: id("cc49128e-9416-4bfc-a695-b17365dc7a5e"), Name: "Project", Rights: []string{"Project" + string(level)},
			RightsAccess: []bimplus.RightAccess{{ID: id("815ce797-da07-4372-8a59-609f7106ab09"), Name: "Project", Access: level}},
		}}}
	}
	// The catalogs are long, so each resource is given by its first and last right.
	type summary struct {
		ID          uuid.UUID
		Name        string
		Count       int
		First, Last bimplus.Right
		Access      []bimplus.Access
	}
	summarise := func(catalog bimplus.Catalog, err error) (any, error) {
		var out []summary
		for _, r := range catalog {
			out = append(out, summary{r.ID, r.Name, len(r.Rights), r.Rights[0], r.Rights[len(r.Rights)-1], r.Access})
		}
		return out, err
	}
	right := func(rightID, name string) bimplus.Right { return bimplus.Right{ID: id(rightID), Name: name} }
	old := func(name string, count int, first, last string) summary {
		return summary{Name: name, Count: count, First: bimplus.Right{Name: first}, Last: bimplus.Right{Name: last}}
	}
	project := right("815ce797-da07-4372-8a59-609f7106ab09", "project")

	return []replay{
		{
			"list roles", "GET " + team + "/roles?customrole=true&rights=false&rightsandrolestemplate=482176be-84ab-4d8f-93e4-2c58863d4eae",
			"", "current/list_roles.response", 200,
			func(ctx ctx, c client) (any, error) {
				return c.ListRoles(ctx, &bimplus.ListRolesOptions{IncludeEmpty: true, Custom: new(true), TemplateID: bimplus.DefaultTemplateID})
			},
			[]bimplus.Role{builtIn(bimplus.ProjectAdminRoleID, "Project_Admin", 3, "Admin"), builtIn(bimplus.ProjectViewerRoleID, "Project_Viewer", 1, "View")},
		},
		{
			"list legacy roles", "GET " + team + "/roles", "", "legacy/list_roles.response", 200,
			func(ctx ctx, c client) (any, error) { return c.ListRoles(ctx, &bimplus.ListRolesOptions{}) },
			[]bimplus.Role{
				{ID: editor.ID, Name: "Project_Editor", Custom: true, Resources: []bimplus.Resource{
					{Name: "UserRightProject", Rights: []string{"ProjectEdit", "Model_ViewAll", "Model_Create"}},
				}},
				{ID: parentID, Name: "TestRoleParent", Custom: true, Resources: []bimplus.Resource{layer("MEPEdit")}, Children: []bimplus.Role{
					{ID: id("d1310d52-addf-4264-8623-29730d2cc775"), ParentID: parentID, Name: "Testchild", Custom: true, Resources: childRights},
					{ID: childID, ParentID: parentID, Name: "TestRole", Custom: true, Resources: childRights},
				}},
			},
		},
		{
			"list project roles", "GET " + team + "/projects/" + projectID.String() + "/roles?customrole=false", "", "current/list_project_roles.response", 201,
			func(ctx ctx, c client) (any, error) {
				return c.ListProjectRoles(ctx, projectID, &bimplus.ListRolesOptions{Custom: new(false)})
			},
			[]bimplus.Role{
				{ID: roleID, Name: "TEST1", Custom: true, Resources: rooms},
				{ID: full.Roles[1].ID, Name: "TEST2", Custom: true, Resources: []bimplus.Resource{{
					ID: globalID, Name: "Global", Rights: []string{"AllModels", "ProjectCreate", "AllAttributes"},
					RightsAccess: []bimplus.RightAccess{
						{ID: id("cc3416d3-c570-4dc6-aa84-72216d3f58da"), Name: "AllModels", Access: "Edit"},
						{ID: id("6bbc401b-7cd5-4684-a11d-e2448befb3c1"), Name: "ProjectCreate", Access: "Edit"},
						{ID: id("99bad6fc-0539-4848-84af-62b6df31eaa3"), Name: "AllAttributes", Access: "Edit"},
					},
				}}},
			},
		},
		{
			"get role", "GET " + team + "/roles/" + roleID.String(), "", "current/get_role.response", 200,
			func(ctx ctx, c client) (any, error) { return c.GetRole(ctx, roleID) }, testRole,
		},
		{
			"get legacy role", "GET " + team + "/roles/" + childID.String(), "", "legacy/get_role.response", 200,
			func(ctx ctx, c client) (any, error) { return c.GetRole(ctx, childID) },
			&bimplus.Role{ID: childID, ParentID: parentID, Name: "Skuska2child", Custom: true, Resources: childRights},
		},
		{
			"create role", "POST " + team + "/roles", "related/create_role.request", "current/get_role.response", 201,
			func(ctx ctx, c client) (any, error) {
				return c.CreateRole(ctx, bimplus.RoleInput{Name: "Room editor", TemplateID: bimplus.DefaultTemplateID, Resources: rooms})
			}, testRole,
		},
		{
			"create legacy role", "POST " + team + "/roles", "legacy/create_role.request", "legacy/create_role.response", 201,
			func(ctx ctx, c client) (any, error) {
				return c.CreateRole(ctx, bimplus.RoleInput{ParentID: parentID, Name: "TestRole", Resources: []bimplus.Resource{{Name: "UserRightGlobal", Rights: views}, layer("MEP: 2")}})
			},
			&bimplus.Role{ID: childID, ParentID: parentID, Name: "TestRole", Custom: true, Resources: []bimplus.Resource{{Name: "UserRightGlobal", Rights: views}, layer("MEPEdit")}},
		},
		{
			"update legacy role", "PUT " + team + "/roles/" + parentID.String(), "legacy/update_role.request", "legacy/update_role.response", 200,
			func(ctx ctx, c client) (any, error) {
				return c.UpdateRole(ctx, parentID, bimplus.RoleInput{Name: "Skuska2update", Resources: []bimplus.Resource{layer("MEP: 3")}})
			},
			&bimplus.Role{ID: parentID, Name: "Skuska2update", Custom: true, Resources: []bimplus.Resource{layer("MEPAdmin")}},
		},
		{
			"delete role", "DELETE " + team + "/roles/" + roleID.String(), "", "", 200,
			func(ctx ctx, c client) (any, error) { return nil, c.DeleteRole(ctx, roleID) }, nil,
		},
		{
			"list rights", "GET " + team + "/rights?layer=false", "", "current/list_rights.response", 200,
			func(ctx ctx, c client) (any, error) {
				return summarise(c.ListRights(ctx, &bimplus.ListRightsOptions{ExcludeLayer: true}))
			},
			[]summary{
				{
					id("173e7a88-16d9-4d88-92bf-270fff458435"), "Document", 5, right("73ca755b-eb41-4abf-8d72-6360f638a34c", "documentshare"),
					right("d7727bed-38b8-4a77-b61d-397fb01f1ad8", "documentupdate"), []bimplus.Access{"Edit"},
				},
				{id("cc49128e-9416-4bfc-a695-b17365dc7a5e"), "Project", 1, project, project, []bimplus.Access{"View", "Edit", "Admin"}},
				{
					globalID, "Global", 6, right("c64151c5-ecde-4e2c-ba53-d0390f480461", "projectdelete"),
					right("9351251b-9631-499e-8e23-68ffe70ef3b7", "allprojects"), []bimplus.Access{"Edit"},
				},
				{
					id("500766a6-2525-45db-b9cd-b2a3d8092ba9"), "GlobalFreeAttributes", 5, right("061a3842-9b4d-4d19-8651-2f9373c42842", "freeattribute"),
					right("b886cab2-fcce-4a77-ab2d-09f704e363b7", "teammembership"), []bimplus.Access{"View", "Edit"},
				},
			},
		},
		{
			"list legacy rights", "GET " + team + "/rights?document=false&global=false&globalfreeattributes=false&project=false", "", "legacy/list_rights.response", 200,
			func(ctx ctx, c client) (any, error) {
				return summarise(c.ListRights(ctx, &bimplus.ListRightsOptions{ExcludeProject: true, ExcludeGlobal: true, ExcludeDocument: true, ExcludeGlobalFreeAttributes: true}))
			},
			[]summary{
				old("UserRightModel", 6, "Model_Assign", "Model_Import"),
				old("UserRightProject", 4, "Model_ViewAll", "Project_AllDocuments"),
				old("UserRightGlobal", 6, "AllProjects", "AllAttributes"),
				old("UserRightDocument", 5, "Document_Update", "Document_ViewDenied"),
				old("UserRightGlobalFreeAttributes", 48, "FreeAttributeEdit", "RevisionComparison_Viewer"),
				old("UserRightLayer", 19, "StructuralAction_Right", "RevisionComparison_Right"),
			},
		},
		{
			"list members", "GET " + members, "", "current/list_members.response", 200,
			func(ctx ctx, c client) (any, error) { return c.ListProjectMembers(ctx, projectID) },
			[]bimplus.ProjectMember{full, single(customer("customer2@bimplus.net"), reader, group)},
		},
		{
			"list legacy members", "GET " + members, "", "legacy/list_members.response", 200,
			func(ctx ctx, c client) (any, error) { return c.ListProjectMembers(ctx, projectID) },
			[]bimplus.ProjectMember{single(testUser, editor, nil), single(customer("customer2@bimplus.net"), reader, nil)},
		},
		{
			"assign member", "POST " + members, "current/assign_member.request", "current/assign_member.response", 201,
			func(ctx ctx, c client) (any, error) { return c.AssignProjectMember(ctx, projectID, full.Assignment()) }, &full,
		},
		{
			// What we send is the body of the removal: the legacy request, with roles.
			"assign legacy member", "POST " + members, "related/remove_member.request", "legacy/assign_member.response", 201,
			func(ctx ctx, c client) (any, error) { return c.AssignProjectMember(ctx, projectID, asEditor) }, new(single(testUser, editor, nil)),
		},
		{
			"update member", "PUT " + members, "current/update_member.request", "current/update_member.response", 200,
			func(ctx ctx, c client) (any, error) {
				return c.UpdateProjectMember(ctx, projectID, bimplus.Assignment{
					UserID: id("efeb4da2-1c7c-4aa8-ab13-28638f9669a8"), PrimaryRoleID: bimplus.ProjectAdminRoleID, Group: group,
					RoleIDs: []uuid.UUID{id("5d4eaafa-aed0-4c53-803d-2fb7fa6a208b"), id("72fd3336-7df5-410d-a883-98318e6337b6")},
				})
			}, &full,
		},
		{
			"update legacy member", "PUT " + members, "related/remove_member.request", "legacy/update_member.response", 200,
			func(ctx ctx, c client) (any, error) { return c.UpdateProjectMember(ctx, projectID, asEditor) },
			new(single(customer("customer@bimplus.net"), bimplus.RoleRef{ID: editor.ID, Name: "Project_Viewer"}, nil)),
		},
		{
			"remove member", "DELETE " + members, "related/remove_member.request", "", 200,
			func(ctx ctx, c client) (any, error) {
				return nil, c.RemoveProjectMember(ctx, projectID, single(testUser, editor, group))
			}, nil,
		},
		{
			"list templates", "GET " + team + "/projectrightsrolestemplates", "", "related/list_templates.response", 200,
			func(ctx ctx, c client) (any, error) { return c.ListTemplates(ctx) },
			[]bimplus.Template{hospital, {ID: bimplus.DefaultTemplateID, Name: "Default"}},
		},
		{
			"create template", "POST " + team + "/projectrightsrolestemplates", "related/create_template.request", "related/create_template.response", 201,
			func(ctx ctx, c client) (any, error) {
				return c.CreateTemplate(ctx, bimplus.TemplateInput{Name: hospital.Name, Description: hospital.Description})
			}, &hospital,
		},
		{
			"copy template", "PUT " + team + "/projectrightsrolestemplates/" + templateID.String() + "/copyfrom", "related/copy_template.request", "", 200,
			func(ctx ctx, c client) (any, error) {
				return nil, c.CopyTemplateRoles(ctx, templateID, bimplus.DefaultTemplateID)
			}, nil,
		},
		{
			"list teams", "GET /v2/teams", "", "related/list_teams.response", 200,
			func(ctx ctx, c client) (any, error) { return c.ListTeams(ctx) },
			[]bimplus.Team{{ID: id("3e8a7b16-04c9-4f52-b7d3-5a9c0e2f1d44"), Slug: "best-company", Name: "Best Company"}},
		},
		{
			"current user", "GET /v2/user", "", "related/current_user.response", 200,
			func(ctx ctx, c client) (any, error) { return c.CurrentUser(ctx) }, &owner,
		},
		{
			"list team members", "GET " + team + "/members", "", "related/list_team_members.response", 200,
			func(ctx ctx, c client) (any, error) { return c.ListTeamMembers(ctx) },
			[]bimplus.TeamMember{{User: owner, Role: "Owner", Status: "Active"}, {User: planner, Role: "Member", Status: "Passive"}},
		},
		{
			"list legacy team members", "GET " + team + "/members", "", "related/list_team_members_legacy.response", 200,
			func(ctx ctx, c client) (any, error) { return c.ListTeamMembers(ctx) },
			[]bimplus.TeamMember{{User: owner, Role: "Owner", Status: "Active"}, {User: planner, Role: "Member", Status: "Active"}},
		},
		{
			"list projects", "GET " + team + "/projects", "", "related/list_projects.response", 200,
			func(ctx ctx, c client) (any, error) { return c.ListProjects(ctx) },
			[]bimplus.Project{{ID: projectID, Name: "Klinikum Süd", Description: "New east wing"}},
		},
	}
}

// These lack "roles", which the client always sends, so they go to the fake.
var legacyMemberRequests = []struct{ method, fixture string }{
	{http.MethodPost, "legacy/assign_member.request"},
	{http.MethodPut, "legacy/update_member.request"},
}

func TestReplay(t *testing.T) {
	used, documented := map[string]bool{}, ""
	for _, name := range []string{"roles", "rights", "members", "groups", "projects", "templates", "invitations", "team"} {
		source, err := os.ReadFile(name + ".go")
		require.NoError(t, err)
		documented += strings.ReplaceAll(string(source), "\r", "")
	}
	for _, r := range legacyMemberRequests {
		used[r.fixture] = true
	}
	for _, r := range append(replays(), teamReplays()...) {
		used[r.request], used[r.response] = true, true
		t.Run(r.name, func(t *testing.T) {
			c := gockClient(t)
			reply := gock.New("https://bimplus.invalid").AddMatcher(func(req *http.Request, _ *gock.Request) (bool, error) {
				assert.Equal(t, r.route, req.Method+" "+req.URL.RequestURI())
				assert.Contains(t, documented, "// Route: "+bimplus.Route(req)+"\n")
				pattern := regexp.MustCompile(`\{\w+\}`).ReplaceAllString(strings.Replace(bimplus.Route(req), " ", " /v2", 1), "[^/]+")
				assert.Regexp(t, "^"+pattern+"$", req.Method+" "+req.URL.Path)
				assert.Equal(t, http.Header{
					"Accept": {"application/json"}, "Content-Type": {"application/json"},
					"Authorization": {"BimPlus " + token}, "User-Agent": {"bimplus-go"}, "Cache-Control": {"no-cache"},
				}, req.Header)
				var body bytes.Buffer
				if req.Body != nil {
					_, _ = io.Copy(&body, req.Body)
				}
				if r.request == "" {
					return assert.Empty(t, body.String()), nil
				}
				return assert.JSONEq(t, fixture(t, r.request), body.String()), nil
			}).Reply(r.status)
			if r.response != "" {
				reply.BodyString(fixture(t, r.response))
			}
			got, err := r.call(t.Context(), c)
			require.NoError(t, err)
			assert.Equal(t, r.want, got)
			assert.True(t, gock.IsDone())
		})
	}

	names, err := fs.Glob(os.DirFS("testdata"), "*/*.json")
	require.NoError(t, err)
	require.NotEmpty(t, names)
	for _, name := range names {
		assert.True(t, used[strings.TrimSuffix(name, ".json")], "no test replays %s", name)
	}
}

func TestLegacyMemberRequestsOnTheFake(t *testing.T) {
	send := func(srv *bimplustest.Server) (members []bimplus.ProjectMember, errs []error) {
		project, user := srv.AddProject("P"), srv.AddUser("a@example.com", bimplus.TeamRoleMember)
		for _, r := range legacyMemberRequests {
			body := json.RawMessage(strings.ReplaceAll(fixture(t, r.fixture), userID.String(), user.ID.String()))
			errs = append(errs, srv.Client().Do(t.Context(), r.method, "projects/"+project.ID.String()+"/members", body, nil))
		}
		members, err := srv.Client().ListProjectMembers(t.Context(), project.ID)
		require.NoError(t, err)
		return members, errs
	}

	members, errs := send(faketest.Start(t, bimplustest.WithLegacyPayloads()))
	assert.Equal(t, []error{nil, nil}, errs)
	require.Len(t, members, 1)
	assert.Equal(t, []uuid.UUID{bimplus.ProjectEditorRoleID}, members[0].RoleIDs())

	members, errs = send(faketest.Start(t))
	assert.Empty(t, members)
	for _, err := range errs {
		assert.ErrorContains(t, err, "roles is mandatory")
	}
}

// teamReplays are the replays of team members, invitations and groups.
func teamReplays() []replay {
	const team, project = "/v2/best-company", "/v2/best-company/projects/b8615afc-99cc-4bcd-b0ca-ff0593ce15c6"
	type (
		ctx    = context.Context
		client = *bimplus.Client
	)
	var (
		owner   = bimplus.User{ID: id("0b6f3c1e-52a4-4d0f-8c7e-91d2a6b4e301"), Email: "owner@example.com", FirstName: "Team", LastName: "Owner"}
		planner = bimplus.User{ID: id("7c2d9e40-aa13-bb27-0c55-4f1e8d3a6b02"), Email: "planner@example.com", FirstName: "Site", LastName: "Planner"}
		input   = bimplus.TeamMemberInput{UserID: planner.ID, Role: "Member", Status: "Active"}
		added   = &bimplus.TeamMember{Role: "Member", Status: "Active", User: bimplus.User{
			ID: planner.ID, Email: planner.Email, FirstName: "Site", LastName: "Planner",
			DisplayName: "Site Planner [Example Bau]", Company: "Example Bau", Status: "Active",
		}}

		asViewer = []bimplus.InvitedProject{{ProjectID: projectID, RoleID: bimplus.ProjectViewerRoleID}}
		open     = bimplus.Invitation{
			ID: id("3e1f7a52-6c0d-4b98-a1f4-27d5c8e90b03"), Email: "newcomer@example.com", Text: "Welcome to the project.", Sender: owner, Projects: asViewer,
			Created: time.Date(2026, 3, 2, 8, 14, 5, 317e6, time.UTC), ValidTo: time.Date(2026, 3, 9, 8, 14, 5, 317e6, time.UTC),
		}
		revoked = bimplus.Invitation{
			ID: id("9a40c6d1-e27b-4f35-8d6a-b1c3f0752e04"), Email: "guest@example.com", Text: open.Text, Sender: owner, Status: "Canceled",
			Created: time.Date(2026, 2, 10, 16, 0, 0, 0, time.UTC), ValidTo: time.Date(2026, 2, 17, 16, 0, 0, 0, time.UTC),
		}

		structural   = bimplus.Group{ID: id("5d8b2f10-7c43-4e6a-9b01-c4a7e3d9f205"), RoleID: bimplus.GroupMemberRoleID}
		siteOffice   = bimplus.Group{ID: id("c71e0a94-35b8-4d27-86fc-0e92b5a4d306"), RoleID: bimplus.GroupMemberRoleID}
		accountOwner = bimplus.RoleRef{ID: id("2baca0e4-2eee-4f7c-bc56-22ed54a1859c"), Name: "Account_Owner"}
		editor       = bimplus.RoleRef{ID: bimplus.ProjectEditorRoleID, Name: "Project_Editor"}
	)
	return []replay{
		{
			"list SDK members", "GET " + project + "/members", "", "related/list_members_sdk.response", 200,
			func(ctx ctx, c client) (any, error) { return c.ListProjectMembers(ctx, projectID) },
			[]bimplus.ProjectMember{
				{User: owner, Role: accountOwner, Roles: []bimplus.RoleRef{accountOwner}, Groups: []bimplus.Group{}},
				{User: planner, Role: editor, Roles: []bimplus.RoleRef{editor}, Group: &structural, Groups: []bimplus.Group{structural, siteOffice},
					ListedGroups: []uuid.UUID{structural.ID, siteOffice.ID}},
			},
		},
		{
			"list public teams", "GET /v2/teams", "", "related/list_teams_public.response", 200,
			func(ctx ctx, c client) (any, error) { return c.ListTeams(ctx) },
			[]bimplus.Team{{ID: id("d7a504fe-b2ef-4847-bf79-d3733d93e478"), Slug: "best-company", Name: "Best Company", Public: bimplus.PublicAccess{Read: true}}},
		},
		{
			"list SDK groups", "GET " + project + "/usergroups", "", "related/list_groups_sdk.response", 200,
			func(ctx ctx, c client) (any, error) { return c.ListGroups(ctx, projectID) },
			[]bimplus.UserGroup{{ID: id("9a63fe8e-4b80-4c21-af1b-4344f95df6bc"), Name: "Structural", Custom: true}},
		},
		{
			"list SDK invitations", "GET " + team + "/invitations", "", "related/list_invitations_sdk.response", 200,
			func(ctx ctx, c client) (any, error) { return c.ListInvitations(ctx, nil) },
			[]bimplus.Invitation{{
				ID: id("55896fad-187e-47da-bdb6-b441607e3de3"), Email: "new@example.com", Status: "Active", TeamRole: bimplus.TeamRoleAdmin,
				Sender:   bimplus.User{Email: "a@example.com"},
				Projects: []bimplus.InvitedProject{{ProjectID: id("e3921c6a-6329-441a-a715-e6c818e05043"), RoleID: bimplus.ProjectViewerRoleID}},
				ValidTo:  time.Date(2099, 12, 8, 7, 51, 20, 843333300, time.UTC),
			}},
		},
		{
			"look up user", "GET /v2/users/exist?email=planner%2Bsite%40example.com", "", "related/look_up_user.response", 200,
			func(ctx ctx, c client) (any, error) { return c.LookUpUser(ctx, " planner+site@example.com\n") }, planner.ID,
		},
		{
			"add team member", "POST " + team + "/members", "related/add_team_member.request", "related/add_team_member.response", 200,
			func(ctx ctx, c client) (any, error) { return c.AddTeamMember(ctx, input) }, added,
		},
		{
			"update team member", "PUT " + team + "/members/" + planner.ID.String(), "related/add_team_member.request", "related/add_team_member.response", 200,
			func(ctx ctx, c client) (any, error) {
				return c.UpdateTeamMember(ctx, bimplus.TeamMemberInput{UserID: planner.ID, Role: "member", Status: "ACTIVE"})
			}, added,
		},
		{
			"remove team member", "DELETE " + team + "/members/" + planner.ID.String(), "", "", 200,
			func(ctx ctx, c client) (any, error) { return nil, c.RemoveTeamMember(ctx, planner.ID) }, nil,
		},
		{
			"invite", "POST " + team + "/invitations", "related/invite.request", "related/invite.response", 201,
			func(ctx ctx, c client) (any, error) {
				return c.Invite(ctx, bimplus.InvitationInput{Email: open.Email, Text: open.Text, Projects: asViewer})
			}, &open,
		},
		{
			"list invitations", "GET " + team + "/invitations", "", "related/list_invitations.response", 200,
			func(ctx ctx, c client) (any, error) { return c.ListInvitations(ctx, &bimplus.ListInvitationsOptions{}) },
			[]bimplus.Invitation{open, revoked},
		},
		{
			"list a project's invitations", "GET " + team + "/invitations?projectId=" + projectID.String(), "", "related/list_invitations.response", 200,
			func(ctx ctx, c client) (any, error) {
				return c.ListInvitations(ctx, &bimplus.ListInvitationsOptions{ProjectID: projectID})
			}, []bimplus.Invitation{open, revoked},
		},
		{
			"revoke invitation", "DELETE " + team + "/invitations/" + open.ID.String(), "", "", 200,
			func(ctx ctx, c client) (any, error) { return nil, c.RevokeInvitation(ctx, open.ID) }, nil,
		},
		{
			"list groups", "GET " + project + "/usergroups", "", "related/list_groups.response", 200,
			func(ctx ctx, c client) (any, error) { return c.ListGroups(ctx, projectID) },
			[]bimplus.UserGroup{
				{ID: structural.ID, Name: "Structural", Description: "Engineers and checkers", Custom: true},
				{ID: siteOffice.ID, Name: "Site office", Custom: true},
			},
		},
		{
			"create group", "POST " + project + "/usergroups", "related/create_group.request", "related/create_group.response", 201,
			func(ctx ctx, c client) (any, error) {
				return c.CreateGroup(ctx, projectID, bimplus.UserGroupInput{Name: "Structural", Description: "Engineers and checkers"})
			}, &bimplus.UserGroup{ID: structural.ID, Name: "Structural", Description: "Engineers and checkers", Custom: true},
		},
		{
			"delete group", "DELETE " + team + "/usergroups/" + structural.ID.String(), "", "", 200,
			func(ctx ctx, c client) (any, error) { return nil, c.DeleteGroup(ctx, structural.ID) }, nil,
		},
		{
			"list my projects", "GET /v2/projects", "", "related/list_my_projects.response", 200,
			func(ctx ctx, c client) (any, error) { return c.ListMyProjects(ctx) },
			[]bimplus.MyProject{{
				Project: bimplus.Project{ID: projectID, Name: "Klinikum Süd", Description: "New east wing"}, Team: "best-company",
				Rights: bimplus.ProjectRights{Edit: true, CreateModels: true, ViewAllModels: true},
			}},
		},
	}
}
