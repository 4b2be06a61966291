package bimplus_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync/atomic"

	"github.com/google/uuid"
	"golang.org/x/oauth2"
	"gopkg.in/h2non/gock.v1"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
)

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
