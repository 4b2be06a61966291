package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"log"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/right"
	"github.com/bimplus-go/bimplus/roster"
)

// A service works on one team, as its owner or an admin.
type service struct {
	client *bimplus.Client
	cache  *access.Cache
	saved  []byte // a snapshot as JSON; keep yours in a file or a database
	log    *log.Logger
}

var siteEngineer = bimplus.RoleSpec{
	Name:   "Site engineer",
	Grants: []bimplus.Grant{right.Project(bimplus.AccessView), right.Layer("MEP", bimplus.AccessEdit)},
}

var errDenied = errors.New("the caller lacks the right")

// ensureRoles creates or corrects the roles that the service gives to people.
func (s *service) ensureRoles(ctx context.Context, specs ...bimplus.RoleSpec) error {
	for _, spec := range specs {
		role, changed, err := s.client.EnsureRole(ctx, spec)
		if err != nil {
			return err
		}
		s.log.Printf("role %q is ready (changed: %t)", role.Name, changed)
	}
	return nil
}

// allow returns nil only if the person may do the action in the project.
func (s *service) allow(ctx context.Context, email string, project uuid.UUID, action access.Action) error {
	user, err := s.cache.User(ctx, email)
	if err != nil {
		return err
	}
	if ok, err := s.cache.Can(ctx, user.ID, project, action); !ok {
		return cmp.Or(err, errDenied)
	}
	return nil
}

// onboard makes a team member a site engineer in a project. They keep their other roles.
func (s *service) onboard(ctx context.Context, project uuid.UUID, email string) (*roster.Plan, error) {
	plan, err := roster.PlanGrant(ctx, s.client, project.String(), email, siteEngineer.Name)
	if err != nil {
		return nil, err
	}
	_, err = plan.Apply(ctx, s.client, nil)
	s.cache.Forget(project) // after an error too, since the change may have been made
	return plan, err
}

// save keeps a snapshot of the team for changes.
func (s *service) save(ctx context.Context) error {
	snapshot, err := access.Load(ctx, s.client, &access.Options{RequireAdmin: true})
	if err == nil {
		s.saved, err = json.Marshal(snapshot)
	}
	return err
}

// changes compares the team with the saved snapshot.
func (s *service) changes(ctx context.Context) ([]access.Difference, error) {
	var before access.Snapshot
	after, err := access.Load(ctx, s.client, &access.Options{RequireAdmin: true})
	if err := errors.Join(err, json.Unmarshal(s.saved, &before)); err != nil {
		return nil, err
	}
	return access.Diff(&before, after), nil
}
