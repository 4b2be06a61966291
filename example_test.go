package bimplus_test

import (
	"context"
	"errors"
	"expvar"
	"fmt"
	"log"
	"net/http"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"github.com/google/uuid"
	"golang.org/x/oauth2"
	"golang.org/x/time/rate"
	"gopkg.in/h2non/gock.v1"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/right"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// useDemoTeam starts a fake server, and sets the variables that "bimplus fake" prints.
func useDemoTeam() (stop func()) {
	srv := bimplustest.NewServer(bimplustest.WithDemoTeam())
	check(os.Setenv("BIMPLUS_URL", srv.URL))
	check(os.Setenv("BIMPLUS_TOKEN", srv.Token(srv.Owner().ID)))
	return func() {
		srv.Close()
		check(errors.Join(os.Unsetenv("BIMPLUS_URL"), os.Unsetenv("BIMPLUS_TOKEN")))
	}
}

// List the roles, create one, give it to a person, and then change their role.
func Example() {
	defer useDemoTeam()()

	ctx := context.Background()
	client, err := bimplus.NewClient("best-company", os.Getenv("BIMPLUS_TOKEN"), bimplus.WithBaseURL(os.Getenv("BIMPLUS_URL")))
	check(err)

	roles, err := client.ListRoles(ctx, nil)
	check(err)
	fmt.Println("The team has", len(roles), "roles.")

	catalog, err := client.ListRights(ctx, nil)
	check(err)
	rights, err := catalog.Resources(right.Project(bimplus.AccessView), right.DocumentShare)
	check(err)
	role, err := client.CreateRole(ctx, bimplus.RoleInput{Name: "Reviewer", TemplateID: bimplus.DefaultTemplateID, Resources: rights})
	check(err)

	project, err := client.FindProject(ctx, "Schule West")
	check(err)
	person, err := client.FindTeamMember(ctx, "engineer@example.com")
	check(err)
	member, err := client.AssignProjectMember(ctx, project.ID, bimplus.Assignment{UserID: person.User.ID, RoleIDs: []uuid.UUID{role.ID}})
	check(err)
	fmt.Println(member.User.Email, "joined as", member.Role.Name)

	change := member.Assignment()
	change.RoleIDs = []uuid.UUID{bimplus.ProjectEditorRoleID}
	member, err = client.UpdateProjectMember(ctx, project.ID, change)
	check(err)
	fmt.Println(member.User.Email, "is now", member.Role.Name)
	// Output:
	// The team has 4 roles.
	// engineer@example.com joined as Reviewer
	// engineer@example.com is now Project_Editor
}

func ExampleClient_ListRoles() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	client, ctx := srv.Client(), context.Background()

	roles, err := client.ListRoles(ctx, nil)
	if err != nil {
		panic(err)
	}
	for role := range bimplus.AllRoles(roles) {
		fmt.Println(role.Name, role.Grants())
	}
	// Output:
	// Project_Admin [{Project Project Admin}]
	// Project_Editor [{Project Project Edit}]
	// Project_Viewer [{Project Project View}]
}

func ExampleClient_CreateRole() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	client, ctx := srv.Client(), context.Background()

	catalog, err := client.ListRights(ctx, nil)
	if err != nil {
		panic(err)
	}
	resources, err := catalog.Resources(
		bimplus.Grant{Resource: "Project", Right: "Project", Access: bimplus.AccessView},
		bimplus.Grant{Resource: "Layer", Right: "RoomModel", Access: bimplus.AccessEdit},
	)
	if err != nil {
		panic(err)
	}
	role, err := client.CreateRole(ctx, bimplus.RoleInput{
		Name:       "Room editor",
		TemplateID: bimplus.DefaultTemplateID,
		Resources:  resources,
	})
	if err != nil {
		panic(err)
	}
	fmt.Println(role.Name, role.Grants())
	// Output: Room editor [{Project Project View} {Layer RoomModel Edit}]
}

// Choosing the id lets you find out what became of a lost reply.
func ExampleClient_CreateRole_outcomeUnknown() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	client, ctx := srv.Client(), context.Background()
	srv.Inject(bimplustest.Fault{Method: "POST", Path: "/roles", AfterWrite: true})

	in := bimplus.RoleInput{ID: uuid.New(), Name: "Surveyor", TemplateID: bimplus.DefaultTemplateID}
	role, err := client.CreateRole(ctx, in)
	if errors.Is(err, bimplus.ErrOutcomeUnknown) {
		role, err = client.GetRole(ctx, in.ID) // ErrNotFound: create it again, with the same id
	}
	if err != nil {
		panic(err)
	}
	fmt.Println(role.Name, "exists")
	// Output: Surveyor exists
}

// Give a role one more right, and keep the rest.
func ExampleClient_UpdateRole() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	client, ctx := srv.Client(), context.Background()

	catalog, err := client.ListRights(ctx, nil)
	if err != nil {
		panic(err)
	}
	role, err := client.GetRole(ctx, bimplus.ProjectViewerRoleID)
	if err != nil {
		panic(err)
	}
	in := role.Input()
	grants := append(role.Grants(), bimplus.Grant{Resource: "Document", Right: "DocumentShare"})
	if in.Resources, err = catalog.Resources(grants...); err != nil {
		panic(err)
	}
	if role, err = client.UpdateRole(ctx, role.ID, in); err != nil {
		panic(err)
	}
	fmt.Println(role.Grants())
	// Output: [{Project Project View} {Document DocumentShare Edit}]
}

func ExampleClient_AssignProjectMember() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	client, ctx := srv.Client(), context.Background()
	project := srv.AddProject("Klinikum Süd")
	user := srv.AddUser("planner@example.com", bimplus.TeamRoleMember)

	member, err := client.AssignProjectMember(ctx, project.ID, bimplus.Assignment{
		UserID:  user.ID,
		RoleIDs: []uuid.UUID{bimplus.ProjectEditorRoleID},
	})
	if err != nil {
		panic(err)
	}
	fmt.Println(member.User.Email, member.Role.Name)
	// Output: planner@example.com Project_Editor
}

// Make everyone on a project a viewer.
func ExampleClient_UpdateProjectMember() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	client, ctx := srv.Client(), context.Background()
	project := srv.AddProject("Klinikum Süd")
	srv.AddMember(project.ID, srv.AddUser("planner@example.com", bimplus.TeamRoleMember).ID, bimplus.ProjectAdminRoleID)

	members, err := client.ListProjectMembers(ctx, project.ID)
	if err != nil {
		panic(err)
	}
	for _, member := range members {
		change := member.Assignment()
		change.RoleIDs = []uuid.UUID{bimplus.ProjectViewerRoleID}
		updated, err := client.UpdateProjectMember(ctx, project.ID, change)
		if err != nil {
			panic(err)
		}
		fmt.Println(member.Role.Name, "->", updated.Role.Name)
	}
	// Output: Project_Admin -> Project_Viewer
}

func ExampleClient_Do() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	srv.AddProject("Klinikum Süd")

	var projects []struct{ Name, Created string }
	if err := srv.Client().Do(context.Background(), "GET", "projects", nil, &projects); err != nil {
		panic(err)
	}
	fmt.Println(projects)
	// Output: [{Klinikum Süd 2024-03-04T09:15:00}]
}

func ExampleAPIError() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	srv.SetRateLimit(0)

	_, err := srv.Client().ListProjects(context.Background())
	if apiErr, ok := errors.AsType[*bimplus.APIError](err); ok && errors.Is(err, bimplus.ErrRateLimited) {
		fmt.Println(apiErr.StatusCode, "try again in", apiErr.RetryAfter)
	}
	// Output: 429 try again in 1h0m0s
}

func ExampleWithTokenSource() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	ctx, baseURL, refreshToken := context.Background(), srv.URL, srv.RefreshToken(srv.Owner().ID)

	endpoint, err := bimplus.OIDCEndpoint(ctx, bimplus.WithBaseURL(baseURL))
	if err != nil {
		panic(err)
	}
	config := oauth2.Config{ClientID: "my-service", Endpoint: endpoint}
	source := config.TokenSource(ctx, &oauth2.Token{RefreshToken: refreshToken})
	client, err := bimplus.NewClient("best-company", "", bimplus.WithBaseURL(baseURL), bimplus.WithTokenSource(source))
	if err != nil {
		panic(err)
	}
	me, err := client.CurrentUser(ctx)
	if err != nil {
		panic(err)
	}
	fmt.Println(me.Email)
	// Output: owner@example.com
}

type metered struct {
	next     http.RoundTripper
	attempts atomic.Int64
}

func (m *metered) RoundTrip(req *http.Request) (*http.Response, error) {
	m.attempts.Add(1) // or start a span
	return m.next.RoundTrip(req)
}

// A transport of your own sees every attempt.
func ExampleWithHTTPClient() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	srv.Inject(bimplustest.Fault{Status: http.StatusServiceUnavailable, Times: 2})

	pool := http.DefaultTransport.(*http.Transport).Clone()
	pool.MaxIdleConnsPerHost = 64
	meter := &metered{next: pool}
	client := srv.Client(bimplus.WithHTTPClient(&http.Client{Transport: meter}))

	_, err := client.ListProjects(context.Background())
	fmt.Println(meter.attempts.Load(), "attempts, error:", err)
	// Output: 3 attempts, error: <nil>
}

func ExampleWithHTTPClient_gock() {
	hc := &http.Client{}
	gock.InterceptClient(hc)
	defer gock.Off()
	gock.New("https://bimplus.invalid").Get("/v2/best-company/projects").
		Reply(200).BodyString(`[{"id": "b8615afc-99cc-4bcd-b0ca-ff0593ce15c6", "name": "Klinikum Süd"}]`)

	client, err := bimplus.NewClient("best-company", "test-token",
		bimplus.WithBaseURL("https://bimplus.invalid"), bimplus.WithHTTPClient(hc))
	if err != nil {
		panic(err)
	}
	projects, err := client.ListProjects(context.Background())
	if err != nil {
		panic(err)
	}
	fmt.Println(projects[0].Name)
	// Output: Klinikum Süd
}

func ExampleClient_FindProject() {
	srv := bimplustest.NewServer(bimplustest.WithDemoTeam())
	defer srv.Close()
	client, ctx := srv.Client(), context.Background()

	project, err := client.FindProject(ctx, "klinikum süd")
	if err != nil {
		panic(err)
	}
	fmt.Println(project.Name) // Klinikum Süd

	_, err = client.FindRole(ctx, "Architect")
	fmt.Println(err) // bimplus: no role "Architect" (did you mean "Architekt"?)
	// Output:
	// Klinikum Süd
	// bimplus: no role "Architect" (did you mean "Architekt"?)
}

func ExampleClient_EnsureRole() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	client, ctx := srv.Client(), context.Background()

	role, changed, err := client.EnsureRole(ctx, bimplus.RoleSpec{
		Name:   "MEP planner",
		Grants: []bimplus.Grant{right.Project(bimplus.AccessView), right.Layer("MEP", bimplus.AccessEdit)},
	})
	if err != nil {
		panic(err)
	}
	fmt.Println(role.Grants(), changed) // [{Project Project View} {Layer MEP Edit}] true
	// Output: [{Project Project View} {Layer MEP Edit}] true
}

func ExampleClient_GrantRights() {
	srv := bimplustest.NewServer(bimplustest.WithDemoTeam())
	defer srv.Close()
	client, ctx := srv.Client(), context.Background()
	role, err := client.FindRole(ctx, "Architekt")
	if err != nil {
		panic(err)
	}

	role, err = client.GrantRights(ctx, role.ID, right.AllModels)
	if err != nil {
		panic(err)
	}
	fmt.Println(role.Grants())
	// Output: [{Project Project View} {Layer RoomModel Edit} {Global AllModels Edit}]
}

// Revoking Edit leaves View.
func ExampleClient_RevokeRights() {
	srv := bimplustest.NewServer(bimplustest.WithDemoTeam())
	defer srv.Close()
	client, ctx := srv.Client(), context.Background()
	role, err := client.FindRole(ctx, "Architekt")
	if err != nil {
		panic(err)
	}

	role, err = client.RevokeRights(ctx, role.ID, right.Layer("RoomModel", bimplus.AccessEdit))
	if err != nil {
		panic(err)
	}
	fmt.Println(role.Grants())
	// Output: [{Project Project View} {Layer RoomModel View}]
}

// Add a person who has an account, and invite anyone else.
func ExampleClient_AddTeamMember() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	client, ctx := srv.Client(), context.Background()
	const email = "planner@example.com"
	srv.AddAccount(email)

	userID, err := client.LookUpUser(ctx, email)
	switch {
	case err == nil:
		_, err = client.AddTeamMember(ctx, bimplus.TeamMemberInput{UserID: userID, Role: bimplus.TeamRoleGuest})
	case errors.Is(err, bimplus.ErrNotFound):
		_, err = client.Invite(ctx, bimplus.InvitationInput{Email: email, Text: "Welcome.", TeamRole: bimplus.TeamRoleGuest})
	}
	if err != nil {
		panic(err)
	}

	member, err := client.FindTeamMember(ctx, email)
	if err != nil {
		panic(err)
	}
	fmt.Println(member.Role, member.Status)
	// Output: Guest Active
}

// Make a person passive, and keep their role in the team.
func ExampleClient_UpdateTeamMember() {
	srv := bimplustest.NewServer(bimplustest.WithDemoTeam())
	defer srv.Close()
	client, ctx := srv.Client(), context.Background()

	member, err := client.FindTeamMember(ctx, "admin@example.com")
	if err != nil {
		panic(err)
	}
	member, err = client.UpdateTeamMember(ctx, bimplus.TeamMemberInput{UserID: member.User.ID, Role: member.Role, Status: "Passive"})
	if err != nil {
		panic(err)
	}
	fmt.Println(member.Role, member.Status)
	// Output: Admin Passive
}

func ExampleClient_Invite() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	client, ctx, project := srv.Client(), context.Background(), srv.AddProject("Klinikum Süd")

	invitation, err := client.Invite(ctx, bimplus.InvitationInput{
		Email:    "newcomer@example.com",
		Text:     "Welcome to the project.",
		Projects: []bimplus.InvitedProject{{ProjectID: project.ID, RoleID: bimplus.ProjectViewerRoleID}},
	})
	if err != nil {
		panic(err)
	}

	fmt.Println(invitation.Email, "has", invitation.ValidTo.Sub(invitation.Created), "to accept")
	// Output: newcomer@example.com has 168h0m0s to accept
}

// Revoke the open invitations to one address.
func ExampleClient_RevokeInvitation() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	client, ctx := srv.Client(), context.Background()
	const email = "newcomer@example.com"
	if _, err := client.Invite(ctx, bimplus.InvitationInput{Email: email, Text: "Welcome."}); err != nil {
		panic(err)
	}

	invitations, err := client.ListInvitations(ctx, nil)
	if err != nil {
		panic(err)
	}
	for _, invitation := range invitations {
		if strings.EqualFold(invitation.Email, email) && invitation.IsOpen() {
			fmt.Println(invitation.Email, "error:", client.RevokeInvitation(ctx, invitation.ID))
		}
	}
	// Output: newcomer@example.com error: <nil>
}

func ExampleClient_ListMyProjects() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	user := srv.AddUser("planner@example.com", bimplus.TeamRoleMember)
	srv.AddMember(srv.AddProject("Klinikum Süd").ID, user.ID, bimplus.ProjectEditorRoleID)
	client, ctx := srv.ClientFor(user.ID), context.Background()

	projects, err := client.ListMyProjects(ctx)
	if err != nil {
		panic(err)
	}
	for _, p := range projects {
		fmt.Println(p.Team, p.Project.Name, p.Rights.Edit) // best-company Klinikum Süd true
	}
	// Output: best-company Klinikum Süd true
}

// Put a member in one more group.
func ExampleClient_CreateGroup() {
	srv := bimplustest.NewServer(bimplustest.WithSDKPayloads())
	defer srv.Close()
	client, ctx, project := srv.Client(), context.Background(), srv.AddProject("Klinikum Süd")
	srv.AddMember(project.ID, srv.AddUser("planner@example.com", bimplus.TeamRoleMember).ID, bimplus.ProjectEditorRoleID)
	members, err := client.ListProjectMembers(ctx, project.ID)
	if err != nil {
		panic(err)
	}
	member := &members[len(members)-1]

	group, err := client.CreateGroup(ctx, project.ID, bimplus.UserGroupInput{Name: "Site office"})
	if err != nil {
		panic(err)
	}
	a := member.Assignment()
	if joined := (bimplus.Group{ID: group.ID, RoleID: bimplus.GroupMemberRoleID}); a.Group == nil {
		a.Group = &joined
	} else {
		a.OtherGroups = append(a.OtherGroups, joined)
	}
	member, err = client.UpdateProjectMember(ctx, project.ID, a)
	if err != nil {
		panic(err)
	}
	fmt.Println(member.Groups[0].ID == group.ID)
	// Output: true
}

// This limiter lets 400 requests through at once, and at most 4,900 in any hour.
func ExampleWithLimiter() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	baseURL, token := srv.URL, srv.Token(srv.Owner().ID)

	limiter := rate.NewLimiter(rate.Every(time.Hour/4500), 400)
	client, err := bimplus.NewClient("best-company", token, bimplus.WithBaseURL(baseURL), bimplus.WithLimiter(limiter))
	if err != nil {
		panic(err)
	}
	me, err := client.CurrentUser(context.Background())
	if err != nil {
		panic(err)
	}
	fmt.Println(me.Email)
	// Output: owner@example.com
}

// A service acts as the person who called it, so Bimplus decides what they may do.
func ExampleClient_ForToken() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	service, ctx := srv.Client(), context.Background()
	guest := srv.AddUser("guest@example.com", bimplus.TeamRoleGuest)
	req := &http.Request{Header: http.Header{"Authorization": {"BimPlus " + srv.Token(guest.ID)}}}

	caller, err := service.ForToken(req.Header.Get("Authorization"))
	if err != nil {
		panic(err) // answer 401: the token is missing or malformed
	}
	_, err = caller.CreateRole(ctx, bimplus.RoleInput{Name: "Mine", TemplateID: bimplus.DefaultTemplateID})
	fmt.Println("forbidden:", errors.Is(err, bimplus.ErrForbidden))
	// Output: forbidden: true
}

type countingTransport struct{ requests *expvar.Map }

func (t countingTransport) RoundTrip(req *http.Request) (*http.Response, error) {
	t.requests.Add(bimplus.Route(req), 1)
	return http.DefaultTransport.RoundTrip(req)
}

// Count requests by route. With OpenTelemetry, call Route in the function that
// you give to otelhttp.WithSpanNameFormatter.
func ExampleRoute() {
	srv := bimplustest.NewServer()
	defer srv.Close()

	requests := new(expvar.Map)
	client := srv.Client(bimplus.WithHTTPClient(&http.Client{Transport: countingTransport{requests}}))
	for _, id := range []uuid.UUID{bimplus.ProjectAdminRoleID, bimplus.ProjectViewerRoleID} {
		if _, err := client.GetRole(context.Background(), id); err != nil {
			panic(err)
		}
	}
	fmt.Println(requests)
	// Output: {"GET /{team}/roles/{id}": 2}
}

func ExampleClient_RenameRole() {
	srv := bimplustest.NewServer(bimplustest.WithDemoTeam())
	defer srv.Close()
	client, ctx := srv.Client(), context.Background()

	role, err := client.FindRole(ctx, "Architekt")
	if err != nil {
		panic(err)
	}
	if role, err = client.RenameRole(ctx, role.ID, "Architect"); err != nil {
		panic(err)
	}
	fmt.Println(role.Name, role.Grants())
	// Output: Architect [{Project Project View} {Layer RoomModel Edit}]
}
