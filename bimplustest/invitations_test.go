package bimplustest_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func TestInvitations(t *testing.T) {
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		w := newWorld(t, opts...)
		to := func(project, role uuid.UUID) string {
			return fmt.Sprintf(`{"email":"new@example.com","teamRole":"Guest","projects":[{"projectId":%q,"roleId":%q}]}`, project, role)
		}
		toProject, member := to(w.project.ID, bimplus.ProjectEditorRoleID), w.as(w.user)
		w.expect(400, "POST invitations", "{}")
		w.expect(400, "POST invitations", strings.Replace(toProject, "Guest", "Boss", 1))
		w.expect(404, "POST invitations", to(uuid.New(), bimplus.ProjectEditorRoleID))
		w.expect(404, "POST invitations", to(w.project.ID, uuid.New()))
		w.as(w.AddUser("p@example.com", "Admin", bimplustest.Passive())).expect(403, "POST invitations", toProject)
		member.expect(403, "POST invitations", toProject)
		member.expect(403, "POST invitations", `{"email":"new@example.com","teamRole":"Admin"}`)

		revoked := idOf(t, member.expect(201, "POST invitations", `{"email":"other@example.com"}`))
		w.expect(403, "DELETE invitations/"+revoked.String(), "")
		member.expect(200, "DELETE invitations/"+revoked.String(), "")
		assert.Panics(t, func() { w.AcceptInvitation(revoked) })

		open := idOf(t, w.expect(201, "POST invitations", toProject))
		w.expect(404, "GET /users/exist?email=new@example.com", "")
		newcomer := w.AcceptInvitation(open)
		assert.Equal(t, []string{"Project_Editor"}, w.rolesOf(newcomer))
		joined, err := w.ClientFor(newcomer.ID).FindTeamMember(t.Context(), "new@example.com")
		require.NoError(t, err)
		assert.Equal(t, bimplus.TeamRoleGuest, joined.Role)
		w.expect(409, "DELETE invitations/"+open.String(), "")

		all, err := w.Client().ListInvitations(t.Context(), nil)
		require.NoError(t, err)
		require.Len(t, all, 2)
		assert.Equal(t, []string{"Canceled", "Accepted"}, []string{all[0].Status, all[1].Status})
		assert.Equal(t, 7*24*time.Hour, all[1].ValidTo.Sub(all[1].Created))
		some, err := w.Client().ListInvitations(t.Context(), &bimplus.ListInvitationsOptions{ProjectID: w.project.ID})
		require.NoError(t, err)
		assert.Equal(t, all[1:], some)

		assert.Equal(t, newcomer, w.AcceptInvitation(idOf(t, w.expect(201, "POST invitations", to(w.project.ID, bimplus.ProjectViewerRoleID)))))
		assert.Equal(t, []string{"Project_Editor"}, w.rolesOf(newcomer), "a member keeps their role")
	})
}
