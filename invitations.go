package bimplus

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/google/uuid"
)

// Invitation is an email that asks a person to join the team. The person is in
// the team and its projects only once they accept.
type Invitation struct {
	ID       uuid.UUID        `json:"id"`
	Email    string           `json:"email"`
	Text     string           `json:"invitationText,omitempty"`
	Status   string           `json:"status,omitempty"` // "Active", "Accepted" or "Canceled"; may be empty while it is open
	Sender   User             `json:"sender,omitzero"`
	Projects []InvitedProject `json:"projects,omitzero"`

	// Both are in UTC, which is assumed for a date with no zone. A missing date is zero.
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
// Route: POST /{team}/invitations
func (c *Client) Invite(ctx context.Context, in InvitationInput) (*Invitation, error) {
	if err := in.normalize(); err != nil {
		return nil, err
	}
	return sendOne(ctx, c, request{method: http.MethodPost, path: "invitations", body: in}, (*Invitation).check)
}

// ListInvitations returns the team's invitations. Some may be accepted, revoked
// or expired, so look at Status and ValidTo. opts may be nil.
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
	return c.deleteByID(ctx, "invitation", "invitations/", id)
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

// UnmarshalJSON reads dates with or without a time zone.
func (i *Invitation) UnmarshalJSON(data []byte) error {
	type fields Invitation // without this method
	var wire struct {
		fields
		Created date `json:"created"`
		ValidTo date `json:"validTo"`
	}
	if err := json.Unmarshal(data, &wire); err != nil {
		return err
	}
	*i = Invitation(wire.fields)
	i.Created, i.ValidTo = time.Time(wire.Created), time.Time(wire.ValidTo)
	return nil
}

type date time.Time

func (d *date) UnmarshalText(data []byte) error {
	if len(data) == 0 {
		return nil
	}
	if len(data) > 64 { // each failed parse would copy it several times
		return fmt.Errorf("a text of %d bytes is not a date", len(data))
	}
	for _, layout := range []string{"2006-01-02T15:04:05", time.RFC3339, time.DateOnly} {
		if t, err := time.Parse(layout, string(data)); err == nil {
			*d = date(t.UTC())
			return nil
		}
	}
	return fmt.Errorf("%q is not a date", data)
}
