package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func TestInvitationsAndUninvite(t *testing.T) {
	t.Parallel()
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		e := newTestEnv(t, opts...)
		assert.Equal(t, "There are no open invitations.\n", e.run(0, "invitations").stdout)
		assert.JSONEq(t, "[]", e.run(0, "invitations", "--json").stdout)
		e.AcceptInvitation(e.invite("joined@example.com", "", "Schule West", bimplus.ProjectViewerRoleID))
		e.invite("new@example.com", bimplus.TeamRoleAdmin, "Schule West", e.roleID("Architekt"))
		const listed = `^EMAIL +TEAM ROLE +PROJECTS +FROM +UNTIL\nnew@example.com +Admin +Schule West \(Architekt\) +owner@example.com +\d+ \w+ \d{4}, .*\n$`
		assert.Regexp(t, listed, e.run(0, "invitations").stdout)
		assert.Contains(t, e.run(0, "invitations", "--json").stdout, `"name": "Architekt"`)

		assert.Contains(t, e.refuses("uninvite", "neu@example.com"), `did you mean "new@example.com"`)
		assert.Contains(t, e.refuses("uninvite", "joined@example.com"), "bimplus offboard joined@example.com --from-team")
		r := e.run(0, "uninvite", "New@example.com", "--yes")
		assert.Empty(t, e.openInvitations())
		e.goBack(r)
		assert.Regexp(t, listed, e.run(0, "invitations").stdout)
	})
}

func TestUninviteGoesOnAfterAnotherSendersInvitation(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	foreign, err := e.ClientFor(e.userID("engineer")).Invite(t.Context(), bimplus.InvitationInput{Email: "new@example.com"})
	require.NoError(t, err)
	e.invite("new@example.com", "", "Schule West", bimplus.ProjectViewerRoleID)
	assert.Contains(t, e.run(exitFailed, "uninvite", "new@example.com", "--yes").stderr, "Ask engineer@example.com.")
	open := e.openInvitations()
	require.Len(t, open, 1)
	assert.Equal(t, foreign.ID, open[0].ID)
}
