package bimplus

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/rest"
)

// Team is a company's account.
type Team struct {
	ID     uuid.UUID    `json:"id"`
	Slug   string       `json:"slug"`
	Name   string       `json:"name"`
	Public PublicAccess `json:"public,omitzero"`
}

// PublicAccess is what a team allows people who are not its members.
type PublicAccess struct {
	Read  bool `json:"read"` // every registered Bimplus user is a viewer of every project
	Write bool `json:"write"`
}

// UnmarshalJSON also accepts null and numbers, which a server may send in place
// of false and true. A single value in place of the object sets Read.
func (p *PublicAccess) UnmarshalJSON(data []byte) error {
	var wire struct{ Read, Write json.RawMessage }
	if json.Unmarshal(data, &wire) != nil {
		wire.Read = data
	}
	isTrue := func(value json.RawMessage) bool {
		s := strings.Trim(string(value), `"`)
		n, err := strconv.ParseFloat(s, 64)
		return strings.EqualFold(s, "true") || (err == nil && n != 0)
	}
	*p = PublicAccess{Read: isTrue(wire.Read), Write: isTrue(wire.Write)}
	return nil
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

// canonical returns the constant for a known team role, whatever its case.
func (r TeamRole) canonical() TeamRole {
	if i := slices.IndexFunc(teamRoles, func(known TeamRole) bool { return strings.EqualFold(string(r), string(known)) }); i >= 0 {
		return teamRoles[i]
	}
	return r
}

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
// The result is as for [Client.UpdateTeamMember].
//
// Route: POST /{team}/members
func (c *Client) AddTeamMember(ctx context.Context, in TeamMemberInput) (*TeamMember, error) {
	return c.writeTeamMember(ctx, request{method: http.MethodPost, path: "members"}, in)
}

// UpdateTeamMember replaces a person's role and status in the team. Give both,
// because the service would demote an admin whose role is left out.
//
// If the response is empty, the member is read from the team's list. If that read
// fails too, the call still succeeds, and the result has only what was sent.
// If the server's reads lag behind its writes, the result may still show the old values.
//
// The vendor does not say what a passive member may still do, so do not rely on that
// status to lock someone out.
//
// Route: PUT /{team}/members/{userId}
func (c *Client) UpdateTeamMember(ctx context.Context, in TeamMemberInput) (*TeamMember, error) {
	switch {
	case in.Role == "":
		return nil, invalid("TeamMemberInput.Role is empty: give the person's role, or the service would make them a Member")
	case in.Status == "":
		return nil, invalid(`TeamMemberInput.Status is empty: give "Active" or "Passive"`)
	}
	return c.writeTeamMember(ctx, request{method: http.MethodPut, path: "members/{userId}", id: in.UserID}, in)
}

// RemoveTeamMember takes a person out of the team. The owner cannot be removed.
// The vendor does not say whether the person also leaves the team's projects,
// so take them off those first.
//
// Route: DELETE /{team}/members/{userId}
func (c *Client) RemoveTeamMember(ctx context.Context, userID uuid.UUID) error {
	return c.deleteByID(ctx, "user", "members/{userId}", userID)
}

type teamMemberBody struct {
	User   idRef    `json:"user"`
	Role   TeamRole `json:"role,omitempty"`
	Status string   `json:"member_status,omitempty"`
}

func (c *Client) writeTeamMember(ctx context.Context, req request, in TeamMemberInput) (*TeamMember, error) {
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
	req.body = teamMemberBody{idRef{in.UserID}, role, status}
	var member *TeamMember
	err = c.send(ctx, req, func(r *rest.Response) error {
		if r.IsEmpty() {
			return nil
		}
		member = new(TeamMember)
		if err := r.Decode(member); err != nil {
			return err
		}
		return member.check()
	})
	if err != nil {
		return nil, err
	}
	if member != nil {
		return member, nil
	}
	members, _ := c.ListTeamMembers(ctx) // the write has succeeded, whether or not this read does
	for _, m := range members {
		if m.User.ID == in.UserID {
			return &m, nil
		}
	}
	return &TeamMember{User: User{ID: in.UserID}, Role: role, Status: status}, nil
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
		if slices.ContainsFunc(wire.Roles, func(r TeamRole) bool { return r.canonical() == known }) {
			m.Role = known
			return nil
		}
	}
	if len(wire.Roles) > 0 {
		m.Role = wire.Roles[0]
	}
	return nil
}
