package bimplus

import (
	"context"
	"encoding/json"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"
)

// Invitation is an email that asks a person to join the team. The person is in
// the team and its projects only once they accept.
type Invitation struct {
	ID       uuid.UUID        `json:"id"`
	Email    string           `json:"email"`
	Text     string           `json:"invitationText,omitempty"`
	Status   string           `json:"status,omitempty"`   // "Active", "Accepted" or "Canceled"; may be empty while it is open
	TeamRole TeamRole         `json:"teamRole,omitempty"` // an invitation can make a team admin; empty if the server does not say
	Sender   User             `json:"sender,omitzero"`
	Projects []InvitedProject `json:"projects,omitzero"`

	// Both are in UTC, which is assumed for a date with no zone. A date that is
	// missing, or in an unknown form, is zero.
	Created time.Time `json:"created,omitzero"`
	ValidTo time.Time `json:"validTo,omitzero"`
}

// InvitedProject is a project that an invited person joins, and their role in it.
type InvitedProject struct {
	ProjectID uuid.UUID `json:"projectId"`
	RoleID    uuid.UUID `json:"roleId"`
}

// InvitationInput is an invitation to send.
type InvitationInput struct {
	Email    string           `json:"email"`
	Text     string           `json:"invitationText"`     // your words in the email; earlier revisions of the API demand some
	TeamRole TeamRole         `json:"teamRole,omitempty"` // optional
	Projects []InvitedProject `json:"projects,omitzero"`  // optional; each project once
}

// ListInvitationsOptions filters a list of invitations.
type ListInvitationsOptions struct {
	ProjectID uuid.UUID // only the invitations to this project
}

// Invite sends an invitation by email. Any team member may invite a person to
// the team, but only a project's admin may invite them to that project.
//
// A request that may have been applied is never sent again. After
// [ErrOutcomeUnknown], look in [Client.ListInvitations] before you try again.
//
// Invite does not look for an earlier invitation to the same address. Package roster
// does.
//
// Route: POST /{team}/invitations
func (c *Client) Invite(ctx context.Context, in InvitationInput) (*Invitation, error) {
	if err := in.normalize(); err != nil {
		return nil, err
	}
	return sendOne(ctx, c, request{method: http.MethodPost, path: "invitations", body: in}, (*Invitation).check)
}

// ListInvitations returns the team's invitations. Some may be accepted, revoked
// or expired, so test [Invitation.IsOpen]. opts may be nil.
//
// Route: GET /{team}/invitations
func (c *Client) ListInvitations(ctx context.Context, opts *ListInvitationsOptions) ([]Invitation, error) {
	req := request{path: "invitations"}
	if opts != nil && opts.ProjectID != uuid.Nil {
		req.query = url.Values{"projectId": {opts.ProjectID.String()}}
	}
	return getList(ctx, c, req, (*Invitation).check)
}

// RevokeInvitation withdraws an invitation. Only its sender may do so.
//
// Route: DELETE /{team}/invitations/{id}
func (c *Client) RevokeInvitation(ctx context.Context, id uuid.UUID) error {
	return c.deleteByID(ctx, "invitation", "invitations/{id}", id)
}

// IsOpen reports whether the invitation can still be accepted: its status is
// "Active" or empty, and it has not expired. One with no known end is open.
func (i Invitation) IsOpen() bool {
	return (i.Status == "" || strings.EqualFold(i.Status, "Active")) && (i.ValidTo.IsZero() || i.ValidTo.After(time.Now()))
}

func (in *InvitationInput) normalize() (err error) {
	if in.Email, err = cleanEmail("InvitationInput.Email", in.Email); err != nil {
		return err
	}
	if in.TeamRole, err = oneOf("InvitationInput.TeamRole", in.TeamRole, teamRoles); err != nil {
		return err
	}
	for i, p := range in.Projects {
		switch {
		case p.ProjectID == uuid.Nil:
			return invalid("InvitationInput.Projects[%d].ProjectID is zero", i)
		case p.RoleID == uuid.Nil:
			return invalid("InvitationInput.Projects[%d].RoleID is zero", i)
		case slices.ContainsFunc(in.Projects[:i], func(earlier InvitedProject) bool { return earlier.ProjectID == p.ProjectID }):
			return invalid("InvitationInput.Projects has project %s twice: an invitation gives one role in each project", p.ProjectID)
		}
	}
	return checkText("InvitationInput.Text", in.Text)
}

func (i *Invitation) check() error { return requireID("sent invitation", i.ID) }

// UnmarshalJSON reads dates with or without a time zone. A date or a team role in
// an unknown form is no error, so that it cannot hide the team's other invitations.
func (i *Invitation) UnmarshalJSON(data []byte) error {
	type fields Invitation // without this method
	var wire struct {
		fields
		TeamRole scalar `json:"teamRole"`
		Created  scalar `json:"created"`
		ValidTo  scalar `json:"validTo"`
	}
	if err := json.Unmarshal(data, &wire); err != nil {
		return err
	}
	*i = Invitation(wire.fields)
	i.TeamRole, i.Created, i.ValidTo = TeamRole(wire.TeamRole).canonical(), parseDate(string(wire.Created)), parseDate(string(wire.ValidTo))
	return nil
}

// A scalar is a JSON string, or the JSON text of any other value but null.
type scalar string

func (s *scalar) UnmarshalJSON(data []byte) error {
	if json.Unmarshal(data, (*string)(s)) != nil {
		*s = scalar(data)
	}
	return nil
}

func parseDate(s string) time.Time {
	if len(s) > 64 { // each failed parse would copy it several times
		return time.Time{}
	}
	for _, layout := range []string{"2006-01-02T15:04:05", time.RFC3339, time.DateOnly} {
		if t, err := time.Parse(layout, s); err == nil {
			return t.UTC()
		}
	}
	return time.Time{}
}
