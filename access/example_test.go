package access_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/bimplustest"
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

// Guard a handler with a snapshot that is refreshed in the background.
func Example_middleware() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	project, viewer := srv.AddProject("Klinikum Süd"), srv.AddUser("viewer@example.com", bimplus.TeamRoleMember)
	srv.AddMember(project.ID, viewer.ID, bimplus.ProjectViewerRoleID)
	client := srv.Client()
	ctx, stop := context.WithCancel(context.Background())
	defer stop()

	var current atomic.Pointer[access.Snapshot]
	refresh := func() {
		snapshot, err := access.Load(ctx, client, nil)
		if err != nil {
			log.Print(err)
		}
		current.Store(snapshot) // nil after an error, which refuses everyone until the next refresh
	}
	refresh()
	go func() {
		// Each Load spends part of the hourly limit: the number of projects, plus three.
		for tick := time.Tick(10 * time.Minute); ; {
			select {
			case <-tick:
				refresh()
			case <-ctx.Done():
				return
			}
		}
	}()

	type userKey struct{} // your authentication puts the user's id in the context
	guard := func(action access.Action, next http.HandlerFunc) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			userID, _ := r.Context().Value(userKey{}).(uuid.UUID)
			projectID, err := uuid.Parse(r.PathValue("project"))
			if err != nil || !current.Load().Can(userID, projectID, action) {
				http.Error(w, "forbidden", http.StatusForbidden)
				return
			}
			next(w, r)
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
