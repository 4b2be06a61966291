package roster

import (
	"context"
	"fmt"
	"strings"
	"time"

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
	open, now := openInvitations{}, time.Now()
	for _, inv := range list {
		if (inv.Status == "" || strings.EqualFold(inv.Status, "Active")) && (inv.ValidTo.IsZero() || inv.ValidTo.After(now)) {
			key := sheet.Fold(inv.Email)
			open[key] = append(open[key], inv)
		}
	}
	return open, nil
}

// to returns the invitations that were sent to a person's address.
func (open openInvitations) to(u bimplus.User) []bimplus.Invitation { return open[sheet.Fold(u.Email)] }
