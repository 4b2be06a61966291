package roster

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/internal/team"
)

// A nonMemberPolicy says which addresses a roster may name although the team lacks them.
type nonMemberPolicy struct {
	invite  bool            // any that can be invited
	pending openInvitations // those that have one of these invitations
	readErr error           // why pending is empty, if the invitations could not be read
}

// accept returns the address in a cell that names such a non-member, or else "".
func (o nonMemberPolicy) accept(people *nameIndex[bimplus.User], cell string) string {
	if !o.invite && len(o.pending) == 0 {
		return ""
	}
	address := unknownAddress(people, cell)
	if (o.invite && !isGuestName(address)) || len(o.pending.to(bimplus.User{Email: address})) > 0 {
		return address
	}
	return ""
}

// explain returns the error for a cell that names neither a known person nor an accepted non-member.
func (o nonMemberPolicy) explain(people *nameIndex[bimplus.User], cell string) error {
	_, err := resolvePerson(people, cell)
	switch {
	case isGuestName(unknownAddress(people, cell)):
		return fmt.Errorf(`no person %s in the team: a name with "#EXT#" is a guest's name in Microsoft Entra, and cannot be invited, so give their own address`, quoteCell(cell))
	case o.readErr != nil && errors.Is(err, bimplus.ErrNotFound):
		return fmt.Errorf("%w; they may be invited, but the invitations could not be read", err)
	}
	return err
}

// isGuestName reports whether an address is the name that Microsoft Entra gives a guest, such
// as anna_example.com#EXT#@tenant.onmicrosoft.com. Mail to it does not reach the person.
func isGuestName(address string) bool { return strings.Contains(strings.ToUpper(address), "#EXT#") }

// findAccounts looks up the newcomers who have no open invitation. One who has an account
// gets its id, and so is planned like a member of the team.
func (t *teamState) findAccounts(ctx context.Context, want *desiredState, open openInvitations) error {
	keys := slices.Sorted(maps.Keys(want.newcomers))
	ids := make([]uuid.UUID, len(keys))
	var jobs []team.Job
	for i, key := range keys {
		if user := want.newcomers[key]; len(open.to(user)) == 0 {
			jobs = append(jobs, t.lookUpAccount(&ids[i], user.Email))
		}
	}
	if err := t.reader.Run(ctx, jobs...); err != nil {
		return fmt.Errorf("roster: %w", err)
	}
	// Two addresses may lead to one account, which may even be a member's. It keeps one address.
	accounts := t.people.extend()
	for i, key := range keys {
		if ids[i] != uuid.Nil {
			accounts.add(bimplus.User{ID: ids[i], Email: want.newcomers[key].Email})
			want.newcomers[key], _ = accounts.get(ids[i])
		}
	}
	users, roles := want.users, want.roles
	want.users, want.roles = map[uuid.UUID][]bimplus.User{}, map[memberKey][]bimplus.RoleRef{}
	for _, p := range want.projects {
		for _, listed := range users[p.ID] {
			user := listed
			if listed.ID == uuid.Nil {
				user = want.newcomers[sheet.Fold(listed.Email)]
			}
			want.add(p.Project, user, roles[keyOf(p.Project, listed)])
		}
	}
	return nil
}

// lookUpAccount returns a job that stores the id of an address's account, or zero if it has none.
func (t *teamState) lookUpAccount(id *uuid.UUID, address string) team.Job {
	return team.Into(id, "the account of "+quoteCell(address), func(ctx context.Context) (uuid.UUID, error) {
		id, err := t.reader.Client.LookUpUser(ctx, address)
		if errors.Is(err, bimplus.ErrNotFound) {
			return uuid.Nil, nil
		}
		return id, err
	})
}
