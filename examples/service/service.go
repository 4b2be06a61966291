package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"net/http"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/right"
)

var siteEngineer = bimplus.RoleSpec{
	Name:   "Site engineer",
	Grants: []bimplus.Grant{right.Project(bimplus.AccessView), right.Layer("MEP", bimplus.AccessEdit)},
}

// A team has the service's own client for one team, and that team's cache.
type team struct {
	client *bimplus.Client
	cache  *access.Cache
	secret string // of the webhook
}

// newService makes sure of each team's roles, and returns the routes.
func newService(ctx context.Context, client *bimplus.Client, slugs []string, secret string) (http.Handler, error) {
	mux := http.NewServeMux()
	for _, slug := range slugs {
		teamClient, err := client.ForTeam(slug)
		if err != nil {
			return nil, err
		}
		if _, _, err := teamClient.EnsureRole(ctx, siteEngineer); err != nil {
			return nil, err
		}
		t := &team{teamClient, access.NewCache(teamClient, &access.CacheOptions{RequireAdmin: true}), secret}
		mux.Handle("GET /"+slug+"/projects", handler(t.listProjects))
		mux.Handle("GET /"+slug+"/projects/{id}/drawings", handler(t.getDrawings))
		mux.Handle("POST /"+slug+"/webhook", handler(t.webhook))
	}
	return mux, nil
}

// listProjects acts as the caller, so Bimplus decides what they may see.
func (t *team) listProjects(w http.ResponseWriter, r *http.Request) error {
	caller, err := t.client.ForToken(r.Header.Get("Authorization"))
	if err != nil {
		return errNoSignIn
	}
	projects, err := caller.ListProjects(r.Context())
	if err != nil {
		return callerError(err)
	}
	w.Header().Set("Content-Type", "application/json")
	return json.NewEncoder(w).Encode(projects)
}

// getDrawings stands for whatever your service has to protect.
func (t *team) getDrawings(w http.ResponseWriter, r *http.Request) error {
	if err := t.allow(r, access.ViewProject); err != nil {
		return err
	}
	_, err := fmt.Fprintln(w, "You may see this project's drawings.")
	return err
}

// allow returns nil only if the caller may do the action in the request's project.
func (t *team) allow(r *http.Request, action access.Action) error {
	caller, err := t.client.ForToken(r.Header.Get("Authorization"))
	if err != nil {
		return errNoSignIn
	}
	user, err := caller.CurrentUser(r.Context()) // with a sign-in of your own, use t.cache.User instead
	if err != nil {
		return callerError(err)
	}
	project, err := uuid.Parse(r.PathValue("id"))
	if err != nil {
		return errDenied
	}
	allowed, err := t.cache.Can(r.Context(), user.ID, project, action)
	if err == nil && !allowed {
		return errDenied
	}
	return err
}

// A statusError is a refusal that the caller may read.
type statusError struct {
	status  int
	message string
}

func (e statusError) Error() string { return e.message }

var (
	errNoSignIn = statusError{http.StatusUnauthorized, "Your credentials are missing or not valid."}
	errDenied   = statusError{http.StatusForbidden, "You may not do this."}
)

// callerError passes on Bimplus's refusal of a call that was made as the caller.
func callerError(err error) error {
	switch {
	case errors.Is(err, bimplus.ErrUnauthorized):
		return errNoSignIn
	case errors.Is(err, bimplus.ErrForbidden) && !errors.Is(err, bimplus.ErrRateLimited):
		return errDenied
	}
	return err
}

// A handler turns its error into a response.
type handler func(http.ResponseWriter, *http.Request) error

func (h handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	err := h(w, r)
	if refusal, ok := errors.AsType[statusError](err); ok {
		http.Error(w, refusal.message, refusal.status)
	} else if err != nil {
		log.Print(err)
		http.Error(w, "A request to Bimplus failed. The service's log has the cause.", http.StatusBadGateway)
	}
}
