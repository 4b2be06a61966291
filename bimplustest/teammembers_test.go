package bimplustest_test

import (
	"fmt"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func TestTeamMembers(t *testing.T) {
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		w := newWorld(t, opts...)
		guest := w.AddAccount("guest@example.com")
		add, one, owner := fmt.Sprintf(`{"user":{"id":%q}}`, guest.ID), "members/"+guest.ID.String(), "members/"+w.Owner().ID.String()
		isOutside := func() {
			assert.Equal(t, guest.ID, idOf(t, w.as(guest).expect(200, "GET /users/exist?email=GUEST@example.com", "")))
			assert.NotContains(t, w.expect(200, "GET members", ""), guest.Email)
			assert.Empty(t, w.rolesOf(guest))
			assert.Empty(t, w.as(guest).names(200, "GET /teams"))
			assert.Empty(t, w.as(guest).names(200, "GET /projects"))
			w.as(guest).expect(403, "GET members", "")
			w.expect(404, "POST {members}", memberBody(guest.ID, bimplus.ProjectViewerRoleID))
			w.expect(404, "DELETE "+one, "")
		}
		standing := func() string {
			m, err := w.Client().FindTeamMember(t.Context(), guest.Email)
			require.NoError(t, err)
			return string(m.Role) + " " + m.Status
		}
		isOutside()
		w.expect(404, "GET /users/exist?email=nobody@example.com", "")
		w.expect(400, "POST members", "{}")
		w.expect(404, "POST members", fmt.Sprintf(`{"user":{"id":%q}}`, uuid.New()))
		w.as(w.user).expect(403, "POST members", add)
		w.expect(200, "POST members", add)
		w.expect(409, "POST members", add)
		assert.Equal(t, "Member Active", standing())
		w.expect(201, "POST {members}", memberBody(guest.ID, bimplus.ProjectViewerRoleID))

		w.expect(200, "PUT "+one, `{"role":"Admin","member_status":"Active"}`)
		w.expect(400, "PUT "+one, `{"role":"Guest"}`)
		w.expect(400, "PUT "+one, `{"role":"Boss","member_status":"Active"}`)
		w.expect(403, "PUT "+one, `{"role":"Owner","member_status":"Active"}`)
		w.as(w.user).expect(403, "PUT "+one, `{"member_status":"Active"}`)
		w.as(guest).expect(403, "PUT "+owner, `{"role":"Owner","member_status":"Passive"}`)
		w.as(guest).expect(403, "DELETE "+owner, "")
		assert.Equal(t, "Admin Active", standing())
		w.expect(200, "PUT "+one, `{"member_status":"Passive"}`)
		assert.Equal(t, "Member Passive", standing(), "a role that is left out becomes Member")

		w.as(w.user).expect(403, "DELETE "+one, "")
		w.expect(200, "DELETE "+one, "")
		isOutside()
	})
}
