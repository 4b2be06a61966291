package bimplus

import (
	"context"
	"encoding/json"

	"github.com/google/uuid"
)

// Project is a construction project of a team.
type Project struct {
	ID          uuid.UUID `json:"id"`
	Name        string    `json:"name"`
	Description string    `json:"shortDescr,omitempty"`
}

// MyProject is one of the caller's projects, in any team.
type MyProject struct {
	Project Project
	Team    string // the slug, for [Client.ForTeam]
	Rights  ProjectRights
}

// ProjectRights is what the caller may do in a project, according to the server.
type ProjectRights struct {
	Admin         bool `json:"projectAdmin"`
	Delete        bool `json:"projectDelete"`
	Edit          bool `json:"projectEdit"`
	CreateModels  bool `json:"modelsCreate"`
	ViewAllModels bool `json:"modelsViewAll"`
}

// ListProjects returns the projects available to the caller, which may not be
// all of the team's.
//
// Route: GET /{team}/projects
func (c *Client) ListProjects(ctx context.Context) ([]Project, error) {
	return getList(ctx, c, request{path: "projects"}, (*Project).check)
}

// ListMyProjects returns the caller's projects in all teams, each with the
// caller's rights. It needs no team slug.
//
// Route: GET /projects
func (c *Client) ListMyProjects(ctx context.Context) ([]MyProject, error) {
	return getList(ctx, c, request{path: "projects", noTeam: true}, func(p *MyProject) error { return p.Project.check() })
}

func (p *Project) check() error { return requireID("project", p.ID) }

type myProjectJSON struct {
	Project
	Team   string        `json:"teamSlug"`
	Rights ProjectRights `json:"rights"`
}

// MarshalJSON writes the API's form, in which the project's fields are not nested.
func (p MyProject) MarshalJSON() ([]byte, error) {
	return json.Marshal(myProjectJSON{p.Project, p.Team, p.Rights})
}

// UnmarshalJSON reads the API's form.
func (p *MyProject) UnmarshalJSON(data []byte) error {
	var wire myProjectJSON
	if err := json.Unmarshal(data, &wire); err != nil {
		return err
	}
	*p = MyProject{wire.Project, wire.Team, wire.Rights}
	return nil
}
