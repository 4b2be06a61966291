package main

import (
	"context"
	"crypto/subtle"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/mail"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/roster"
)

// An event comes from a system such as an HR tool, which may send it more than once.
type event struct{ Type, Email, Project string }

// webhook acts as the service, so it admits only a sender who knows the secret.
func (t *team) webhook(w http.ResponseWriter, r *http.Request) error {
	if t.secret == "" || subtle.ConstantTimeCompare([]byte(r.Header.Get("X-Webhook-Secret")), []byte(t.secret)) != 1 {
		return errNoSignIn
	}
	var e event
	if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, 1<<16)).Decode(&e); err != nil {
		return statusError{http.StatusBadRequest, "The event is not valid JSON."}
	}
	// Finish the job even if the sender hangs up.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(r.Context()), 2*time.Minute)
	defer cancel()

	plan, err := t.plan(ctx, e)
	if errors.Is(err, bimplus.ErrInvalidInput) { // such as an unknown project, or a team admin
		return statusError{http.StatusUnprocessableEntity, err.Error()}
	} else if err != nil {
		return err
	}
	if len(plan.Changes) > 0 {
		defer t.cache.Forget(uuid.Nil) // after an error too, because a change may have been made
	}
	if _, err := plan.Apply(ctx, t.client, nil); err != nil {
		return err // the sender tries again, which finishes the job
	}
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	// An event is not a whole roster, so the people whom it leaves out need no warning.
	plan.Warnings = slices.DeleteFunc(plan.Warnings, func(w roster.Warning) bool { return w.Kind == roster.Unlisted })
	_, err = fmt.Fprintln(w, plan)
	return err
}

// plan only reads. For an event that has been handled already, the plan has no changes.
func (t *team) plan(ctx context.Context, e event) (*roster.Plan, error) {
	switch e.Type {
	case "joined":
		entries := []roster.Entry{{Project: e.Project, User: e.Email, Role: siteEngineer.Name}}
		return roster.NewPlan(ctx, t.client, entries, &roster.Options{KeepRoles: true, Invite: true, AddAccounts: true})
	case "left":
		// Offboard cannot tell a mangled address from a person who is gone.
		if address, err := mail.ParseAddress(e.Email); err != nil || address.Address != e.Email {
			return nil, statusError{http.StatusUnprocessableEntity, "The event's email must be one address and nothing else."}
		}
		plan, err := roster.Offboard(ctx, t.client, e.Email, &roster.Options{FromTeam: true, RevokeInvitations: true})
		if errors.Is(err, bimplus.ErrNotFound) && errors.Is(err, bimplus.ErrInvalidInput) {
			return &roster.Plan{Team: t.client.Team()}, nil // they are gone already
		}
		return plan, err
	}
	return nil, statusError{http.StatusBadRequest, `The event's type must be "joined" or "left".`}
}
