package bimplus

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"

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
	return getList(ctx, c, request{path: "teams", teamless: true}, func(t *Team) error { return needID("team", t.ID) })
}

// CurrentUser returns the person whose token this is. It needs no team slug.
//
// Route: GET /user
func (c *Client) CurrentUser(ctx context.Context) (*User, error) {
	req := request{method: http.MethodGet, path: "user", teamless: true}
	return sendOne(ctx, c, req, func(u *User) error { return needID("user", u.ID) })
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
	req := request{method: http.MethodGet, path: "users/exist", teamless: true, query: url.Values{"email": {email}}}
	err = c.send(ctx, req, func(r *rest.Reply) (err error) {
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
		return uuid.Nil, noAnswer(err)
	case id == uuid.Nil:
		return uuid.Nil, errs.WithMessage(fmt.Sprintf("bimplus: no account has the address %q: invite the person instead", email), ErrNotFound)
	}
	return id, nil
}
