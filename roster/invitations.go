package roster

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/sheet"
)

// invitations are the team's open ones, by folded address.
type invitations map[string][]bimplus.Invitation

func openInvitations(ctx context.Context, c *bimplus.Client) (invitations, error) {
	list, err := c.ListInvitations(ctx, nil)
	if err != nil {
		return nil, fmt.Errorf("reading the team's invitations: %w", err)
	}
	open, now := invitations{}, time.Now()
	for _, inv := range list {
		if (inv.Status == "" || strings.EqualFold(inv.Status, "Active")) && (inv.ValidTo.IsZero() || inv.ValidTo.After(now)) {
			key := sheet.Fold(inv.Email)
			open[key] = append(open[key], inv)
		}
	}
	return open, nil
}

func (d *teamState) readInvitations(ctx context.Context) (invitations, error) {
	open, err := openInvitations(ctx, d.reader.Client)
	if err != nil {
		return nil, fmt.Errorf("roster: %w", err)
	}
	return open, nil
}

func (open invitations) to(u bimplus.User) []bimplus.Invitation { return open[sheet.Fold(u.Email)] }

// offer reports whether one of the invitations is to the change's project and role.
func anyInvitesTo(list []bimplus.Invitation, c Change) bool {
	return slices.ContainsFunc(list, func(inv bimplus.Invitation) bool { return slices.Contains(inv.Projects, c.invitedProject()) })
}

func (c Change) invitedProject() bimplus.InvitedProject {
	return bimplus.InvitedProject{ProjectID: c.Project.ID, RoleID: c.To[0].ID}
}
