package roster

import (
	"context"
	"fmt"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/sheet"
)

// openInvitations are the invitations that can still be accepted, by folded address.
type openInvitations map[string][]bimplus.Invitation

func readOpenInvitations(ctx context.Context, c *bimplus.Client) (openInvitations, error) {
	list, err := c.ListInvitations(ctx, nil)
	if err != nil {
		return nil, fmt.Errorf("reading the team's invitations: %w", err)
	}
	open := openInvitations{}
	for _, inv := range list {
		if inv.IsOpen() && inv.Email != "" {
			key := sheet.Fold(inv.Email)
			open[key] = append(open[key], inv)
		}
	}
	return open, nil
}

// to returns the invitations that were sent to a person's address.
func (open openInvitations) to(u bimplus.User) []bimplus.Invitation { return open[sheet.Fold(u.Email)] }
