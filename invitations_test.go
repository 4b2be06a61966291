package bimplus_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
	"github.com/bimplus-go/bimplus/internal/testkit/proptest"
)

func TestInvitationIsNeverSentTwice(t *testing.T) {
	for _, status := range []int{0, 201, 500, 502, 503, 504} {
		srv := faketest.Start(t)
		c, ctx := srv.Client(), t.Context()
		require.NoError(t, errOf(c.ListTeams(ctx)), "so that the connection is a reused one")
		srv.Inject(bimplustest.Fault{Method: "POST", Status: status, RetryAfter: time.Second, AfterWrite: true})
		assert.ErrorIs(t, errOf(c.Invite(ctx, bimplus.InvitationInput{Email: "a@example.com"})), bimplus.ErrOutcomeUnknown, status)
		sent, err := c.ListInvitations(ctx, nil)
		require.NoError(t, err)
		assert.Len(t, sent, 1, status)
	}
}

func TestRefusedInvitationIsTriedAgain(t *testing.T) {
	srv, ctx := faketest.Start(t), t.Context()
	srv.Inject(bimplustest.Fault{Method: "POST", Status: http.StatusTooManyRequests})
	invitation, err := srv.Client().Invite(ctx, bimplus.InvitationInput{Email: "a@example.com"})
	require.NoError(t, err)
	sent, err := srv.Client().ListInvitations(ctx, nil)
	require.NoError(t, err)
	assert.Equal(t, []bimplus.Invitation{*invitation}, sent)
	assert.Equal(t, 2, writesTo(srv))
}

func TestInvitationDates(t *testing.T) {
	list := func(date string) ([]bimplus.Invitation, error) {
		return stub(t, answer(200, fmt.Sprintf(`[{"id":%q,"validTo":%s}]`, roleID, date))).ListInvitations(t.Context(), nil)
	}
	for date, want := range map[string]time.Time{
		`"2026-03-09T08:14:05.1234567"`: time.Date(2026, 3, 9, 8, 14, 5, 123456700, time.UTC),
		`"2026-03-09T08:14:05+01:00"`:   time.Date(2026, 3, 9, 7, 14, 5, 0, time.UTC),
		`"2026-03-09"`:                  time.Date(2026, 3, 9, 0, 0, 0, 0, time.UTC),
		`"0001-01-01T00:00:00"`:         {},
		`null`:                          {},
		`"next week"`:                   {},
		`"/Date(1773044045000)/"`:       {},
		`1773044045`:                    {},
		`{"ticks":1}`:                   {},
		`""`:                            {},
	} {
		got, err := list(date)
		require.NoError(t, err, date)
		assert.Equal(t, want, got[0].ValidTo, date)
		proptest.RequireRoundTrip(t, got)
	}
	got, err := list(`"` + strings.Repeat("9", 1<<16) + `"`)
	require.NoError(t, err)
	assert.Zero(t, got[0].ValidTo)
}

func TestInvitationsReadBack(t *testing.T) {
	var invitations []bimplus.Invitation
	require.NoError(t, json.Unmarshal([]byte(fixture(t, "related/list_invitations.response")), &invitations))
	proptest.RequireRoundTrip(t, append(invitations, bimplus.Invitation{}))
}

func TestInvitationIsOpen(t *testing.T) {
	past, future := time.Now().Add(-time.Hour), time.Now().Add(time.Hour)
	for _, open := range []bimplus.Invitation{{}, {Status: "active"}, {Status: "Active", ValidTo: future}} {
		assert.True(t, open.IsOpen(), open)
	}
	for _, closed := range []bimplus.Invitation{{ValidTo: past}, {Status: "Accepted"}, {Status: "Canceled", ValidTo: future}} {
		assert.False(t, closed.IsOpen(), closed)
	}
}

func TestInvitationTeamRole(t *testing.T) {
	for sent, want := range map[string]bimplus.TeamRole{`"admin"`: bimplus.TeamRoleAdmin, `null`: "", `2`: "2", `"Auditor"`: "Auditor"} {
		var got bimplus.Invitation
		require.NoError(t, json.Unmarshal([]byte(`{"teamRole":`+sent+`}`), &got))
		assert.Equal(t, want, got.TeamRole)
		proptest.RequireRoundTrip(t, got)
	}
}
