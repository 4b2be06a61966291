package access_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"time"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/right"
)

func ExampleSnapshot_Explain() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	project, user := srv.AddProject("Klinikum Süd"), srv.AddUser("planner@example.com", bimplus.TeamRoleMember)
	srv.AddMember(project.ID, user.ID, bimplus.ProjectEditorRoleID)
	client, ctx := srv.Client(), context.Background()

	snapshot, err := access.Load(ctx, client, nil)
	if err != nil {
		panic(err)
	}
	fmt.Println(snapshot.Can(user.ID, project.ID, access.EditProject))
	fmt.Println(snapshot.Explain(user.ID, project.ID, access.DeleteProject).Reason)
	// Output:
	// true
	// no role of planner@example.com in "Klinikum Süd" allows DeleteProject: they hold Project_Editor
}

func ExampleSnapshot_Has() {
	srv := bimplustest.NewServer(bimplustest.WithDemoTeam())
	defer srv.Close()
	client, ctx := srv.Client(), context.Background()
	member, err := client.FindTeamMember(ctx, "architect@example.com")
	if err != nil {
		panic(err)
	}
	snapshot, err := access.Load(ctx, client, nil)
	if err != nil {
		panic(err)
	}
	user := member.User

	for _, row := range snapshot.RowsOf(user.ID) {
		fmt.Println(row.Project.Name, row.Allowed)
		fmt.Println(snapshot.Has(user.ID, row.Project.ID, right.Layer("RoomModel", bimplus.AccessView)))
	}
	// Output:
	// Klinikum Süd [EditProject ViewProject ViewAllModels]
	// true
}

// Save a snapshot, read it back later, and see what has changed since.
func ExampleDiff() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	project, user := srv.AddProject("Klinikum Süd"), srv.AddUser("planner@example.com", bimplus.TeamRoleMember)
	srv.AddMember(project.ID, user.ID, bimplus.ProjectViewerRoleID)
	client, ctx := srv.Client(), context.Background()

	snapshot, err := access.Load(ctx, client, &access.Options{RequireAdmin: true})
	if err != nil {
		panic(err)
	}
	saved, err := json.Marshal(snapshot)
	if err != nil {
		panic(err)
	}

	srv.AddMember(project.ID, user.ID, bimplus.ProjectEditorRoleID)

	var before access.Snapshot
	if err := json.Unmarshal(saved, &before); err != nil {
		panic(err)
	}
	after, err := access.Load(ctx, client, &access.Options{RequireAdmin: true})
	if err != nil {
		panic(err)
	}
	for _, difference := range access.Diff(&before, after) {
		fmt.Println(difference)
	}
	// Output:
	// planner@example.com in "Klinikum Süd": was given Project_Editor; no longer holds Project_Viewer; gained EditProject
}

// See whom a change to a role would reach, before making it.
func ExampleSnapshot_WithGrants() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	client, ctx := srv.Client(), context.Background()
	role, _, err := client.EnsureRole(ctx, bimplus.RoleSpec{Name: "Site engineer", Grants: []bimplus.Grant{right.Project(bimplus.AccessView)}})
	if err != nil {
		panic(err)
	}
	srv.AddMember(srv.AddProject("Klinikum Süd").ID, srv.AddUser("engineer@example.com", bimplus.TeamRoleMember).ID, role.ID)

	snapshot, err := access.Load(ctx, client, &access.Options{RequireAdmin: true})
	if err != nil {
		panic(err)
	}
	preview := snapshot.WithGrants(role.ID, []bimplus.Grant{right.Project(bimplus.AccessEdit)})
	for _, difference := range access.Diff(snapshot, preview) {
		fmt.Println(difference)
	}
	// Output:
	// engineer@example.com in "Klinikum Süd": gained EditProject, Project/Project:Edit
}

func ExampleCache() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	project, planner := srv.AddProject("Klinikum Süd"), srv.AddUser("planner@example.com", bimplus.TeamRoleMember)
	srv.AddMember(project.ID, planner.ID, bimplus.ProjectEditorRoleID)
	client, ctx := srv.Client(), context.Background()

	cache := access.NewCache(client, &access.CacheOptions{TTL: 5 * time.Minute, MaxAge: 15 * time.Minute})

	user, err := cache.User(ctx, "planner@example.com")
	if err != nil {
		panic(err)
	}
	ok, err := cache.Can(ctx, user.ID, project.ID, access.EditProject)
	fmt.Println(ok, err)

	srv.AddMember(project.ID, planner.ID, bimplus.ProjectViewerRoleID)
	cache.Forget(project.ID)
	fmt.Println(cache.Can(ctx, user.ID, project.ID, access.EditProject))
	// Output:
	// true <nil>
	// false <nil>
}

// Guard a handler with a cache.
func Example_middleware() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	project, viewer := srv.AddProject("Klinikum Süd"), srv.AddUser("viewer@example.com", bimplus.TeamRoleMember)
	srv.AddMember(project.ID, viewer.ID, bimplus.ProjectViewerRoleID)
	cache, ctx := access.NewCache(srv.Client(), nil), context.Background()

	type userKey struct{} // your authentication puts the user's id in the context
	guard := func(action access.Action, next http.HandlerFunc) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			userID, _ := r.Context().Value(userKey{}).(uuid.UUID)
			projectID, err := uuid.Parse(r.PathValue("project"))
			if err != nil {
				http.NotFound(w, r)
				return
			}
			switch ok, err := cache.Can(r.Context(), userID, projectID, action); {
			case err != nil:
				log.Print(err)
				http.Error(w, "access cannot be checked now", http.StatusBadGateway)
			case !ok:
				http.Error(w, "forbidden", http.StatusForbidden)
			default:
				next(w, r)
			}
		})
	}
	plans := func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusOK) }
	mux := http.NewServeMux()
	mux.Handle("GET /plans/{project}", guard(access.ViewProject, plans))
	mux.Handle("PUT /plans/{project}", guard(access.EditProject, plans))

	for _, method := range []string{"GET", "PUT"} {
		w := httptest.NewRecorder()
		mux.ServeHTTP(w, httptest.NewRequestWithContext(context.WithValue(ctx, userKey{}, viewer.ID), method, "/plans/"+project.ID.String(), nil))
		fmt.Println(method, w.Code)
	}
	// Output:
	// GET 200
	// PUT 403
}
