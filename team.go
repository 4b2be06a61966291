package bimplus

import (
	"context"
	"encoding/json"
	"net/http"
	"slices"
	"strings"

	"github.com/google/uuid"
)

// Team is a company's account.
type Team struct {
	ID   uuid.UUID `json:"id"`
	Slug string    `json:"slug"`
	Name string    `json:"name"`
}

// Project is a construction project of a team.
type Project struct {
	ID          uuid.UUID `json:"id"`
	Name        string    `json:"name"`
	Description string    `json:"shortDescr,omitempty"`
}

// TeamMember is a person and their standing in a team.
type TeamMember struct {
	User   User     `json:"user"`
	Role   TeamRole `json:"role,omitempty"`
	Status string   `json:"member_status,omitempty"` // "Active" or "Passive"
}

// TeamRole is a person's role in the team as a whole. An unknown value is kept.
type TeamRole string

// The team roles, from the highest down.
const (
	TeamRoleOwner  TeamRole = "Owner"
	TeamRoleAdmin  TeamRole = "Admin"
	TeamRoleMember TeamRole = "Member"
	TeamRoleGuest  TeamRole = "Guest"
)

// ListTeams returns the caller's teams. It needs no team slug.
//
// Route: GET /teams
func (c *Client) ListTeams(ctx context.Context) ([]Team, error) {
	return getList(ctx, c, request{path: "teams", teamless: true}, func(t *Team) error { return needID("team", t.ID) })
}

// CurrentUser returns the person whose token this is. It needs no team slug.
//
// Route: GET /user
func (c *Client) CurrentUser(ctx context.Context) (*User, error) {
	req := request{method: http.MethodGet, path: "user", teamless: true}
	return sendOne(ctx, c, req, func(u *User) error { return needID("user", u.ID) })
}

// ListTeamMembers returns everyone in the team.
//
// Route: GET /{team}/members
func (c *Client) ListTeamMembers(ctx context.Context) ([]TeamMember, error) {
	return getList(ctx, c, request{path: "members"}, func(m *TeamMember) error { return needID("team member", m.User.ID) })
}

// ListProjects returns the projects available to the caller, which may not be
// all of the team's.
//
// Route: GET /{team}/projects
func (c *Client) ListProjects(ctx context.Context) ([]Project, error) {
	return getList(ctx, c, request{path: "projects"}, func(p *Project) error { return needID("project", p.ID) })
}

// UnmarshalJSON reads either generation's form. Of a legacy list of roles it
// keeps the highest.
func (m *TeamMember) UnmarshalJSON(data []byte) error {
	type fields TeamMember // without this method
	var wire struct {
		fields
		Roles []TeamRole `json:"roles"`
	}
	if err := json.Unmarshal(data, &wire); err != nil {
		return err
	}
	*m = TeamMember(wire.fields)
	if m.Role != "" {
		wire.Roles = []TeamRole{m.Role}
	}
	for _, known := range []TeamRole{TeamRoleOwner, TeamRoleAdmin, TeamRoleMember, TeamRoleGuest} {
		if slices.ContainsFunc(wire.Roles, func(r TeamRole) bool { return strings.EqualFold(string(r), string(known)) }) {
			m.Role = known
			return nil
		}
	}
	if len(wire.Roles) > 0 {
		m.Role = wire.Roles[0]
	}
	return nil
}
