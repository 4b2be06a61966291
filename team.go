package bimplus

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/rest"
)

// Team is a company's account.
type Team struct {
	ID   uuid.UUID `json:"id"`
	Slug string    `json:"slug"`
	Name string    `json:"name"`
}

// ListTeams returns the caller's teams. It needs no team slug.
//
// Route: GET /teams
func (c *Client) ListTeams(ctx context.Context) ([]Team, error) {
	return getList(ctx, c, request{path: "teams", noTeam: true}, func(t *Team) error { return requireID("team", t.ID) })
}

// CurrentUser returns the person whose token this is. It needs no team slug.
//
// Route: GET /user
func (c *Client) CurrentUser(ctx context.Context) (*User, error) {
	req := request{method: http.MethodGet, path: "user", noTeam: true}
	return sendOne(ctx, c, req, func(u *User) error { return requireID("user", u.ID) })
}

// LookUpUser returns the id of the Bimplus account with this address, whether or
// not the person is in the team. The error matches [ErrNotFound] only if the API
// knows no such account. It needs no team slug.
//
// Route: GET /users/exist
func (c *Client) LookUpUser(ctx context.Context, email string) (uuid.UUID, error) {
	email, err := cleanEmail("email", email)
	if err != nil {
		return uuid.Nil, err
	}
	var id uuid.UUID
	req := request{method: http.MethodGet, path: "users/exist", noTeam: true, query: url.Values{"email": {email}}}
	err = c.send(ctx, req, func(r *rest.Response) (err error) {
		if r.IsEmptyList() { // null, or status 204
			return nil
		}
		var account struct {
			ID string `json:"id"`
		}
		if err = r.Decode(&account); err == nil && account.ID != "" {
			id, err = uuid.Parse(account.ID)
		}
		return err
	})
	switch {
	case err != nil && !errors.Is(err, errs.ErrAbsent):
		return uuid.Nil, searchError(err)
	case id == uuid.Nil:
		return uuid.Nil, errs.WithMessage(fmt.Sprintf("bimplus: no account has the address %q: invite the person instead", email), ErrNotFound)
	}
	return id, nil
}

// TeamMember is a person with their role and status in a team.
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

var teamRoles = []TeamRole{TeamRoleOwner, TeamRoleAdmin, TeamRoleMember, TeamRoleGuest}

// TeamMemberInput is a person's role and status in the team.
type TeamMemberInput struct {
	UserID uuid.UUID
	Role   TeamRole
	Status string // "Active" or "Passive"
}

// ListTeamMembers returns everyone in the team.
//
// Route: GET /{team}/members
func (c *Client) ListTeamMembers(ctx context.Context) ([]TeamMember, error) {
	return getList(ctx, c, request{path: "members"}, (*TeamMember).check)
}

// AddTeamMember puts a person who has a Bimplus account in the team. Get their
// id from [Client.LookUpUser], and use [Client.Invite] for anyone else. If Role
// and Status are empty, the service makes the person an active Member.
//
// Route: POST /{team}/members
func (c *Client) AddTeamMember(ctx context.Context, in TeamMemberInput) (*TeamMember, error) {
	return c.writeTeamMember(ctx, http.MethodPost, "members", in)
}

// UpdateTeamMember replaces a person's role and status in the team. Give both,
// because the service would demote an admin whose role is left out.
//
// Route: PUT /{team}/members/{userId}
func (c *Client) UpdateTeamMember(ctx context.Context, in TeamMemberInput) (*TeamMember, error) {
	switch {
	case in.Role == "":
		return nil, invalid("TeamMemberInput.Role is empty: give the person's role, or the service would make them a Member")
	case in.Status == "":
		return nil, invalid(`TeamMemberInput.Status is empty: give "Active" or "Passive"`)
	}
	return c.writeTeamMember(ctx, http.MethodPut, "members/"+in.UserID.String(), in)
}

// RemoveTeamMember takes a person out of the team. The owner cannot be removed.
// The vendor does not say whether the person also leaves the team's projects,
// so take them off those first.
//
// Route: DELETE /{team}/members/{userId}
func (c *Client) RemoveTeamMember(ctx context.Context, userID uuid.UUID) error {
	return c.deleteByID(ctx, "user", "members/", userID)
}

type teamMemberBody struct {
	User   idRef    `json:"user"`
	Role   TeamRole `json:"role,omitempty"`
	Status string   `json:"member_status,omitempty"`
}

func (c *Client) writeTeamMember(ctx context.Context, method, path string, in TeamMemberInput) (*TeamMember, error) {
	if in.UserID == uuid.Nil {
		return nil, invalid("TeamMemberInput.UserID is zero")
	}
	role, err := oneOf("TeamMemberInput.Role", in.Role, teamRoles)
	if err != nil {
		return nil, err
	}
	status, err := oneOf("TeamMemberInput.Status", in.Status, []string{"Active", "Passive"})
	if err != nil {
		return nil, err
	}
	body := teamMemberBody{idRef{in.UserID}, role, status}
	return sendOne(ctx, c, request{method: method, path: path, body: body}, (*TeamMember).check)
}

func (m *TeamMember) check() error { return requireID("team member", m.User.ID) }

// UnmarshalJSON reads the form of any generation. Of a legacy list of roles it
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
	for _, known := range teamRoles {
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
