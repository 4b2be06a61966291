package access_test

import (
	"fmt"
	"path"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
	"pgregory.net/rapid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// A testTeam is a fake server with one project.
type testTeam struct {
	*bimplustest.Server
	t       faketest.T
	project uuid.UUID
	people  int
}

func newTestTeam(t faketest.T, opts ...bimplustest.Option) *testTeam {
	srv := faketest.Start(t, opts...)
	return &testTeam{Server: srv, t: t, project: srv.AddProject("Klinikum Süd").ID}
}

func eachGeneration(t *testing.T, test func(t *testing.T, w *testTeam)) {
	t.Helper()
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) { test(t, newTestTeam(t, opts...)) })
}

// generation returns "legacy", "current" or "sdk" in a test of eachGeneration.
// Only the current one lists more than the first of a member's roles.
func generation(t *testing.T) string { return path.Base(t.Name()) }

// drawEmptyTeam returns a team of a random generation, for a property test.
func drawEmptyTeam(t *rapid.T) *testTeam {
	generations := [][]bimplustest.Option{nil, {bimplustest.WithLegacyPayloads()}, {bimplustest.WithSDKPayloads()}}
	return newTestTeam(t, rapid.SampledFrom(generations).Draw(t, "generation")...)
}

// addPerson adds a person who holds the roles in the project.
func (w *testTeam) addPerson(roles ...uuid.UUID) uuid.UUID {
	w.people++
	user := w.AddUser(fmt.Sprintf("p%d@example.com", w.people), bimplus.TeamRoleMember)
	if len(roles) > 0 {
		w.AddMember(w.project, user.ID, roles...)
	}
	return user.ID
}

func (w *testTeam) addRole(parent uuid.UUID, name, resource string, rights ...string) uuid.UUID {
	role, err := w.Client().CreateRole(w.t.Context(), bimplus.RoleInput{
		ParentID: parent, Name: name, Resources: []bimplus.Resource{{Name: "UserRight" + resource, Rights: rights}},
	})
	require.NoError(w.t, err)
	return role.ID
}

func (w *testTeam) load() *access.Snapshot {
	s, err := access.Load(w.t.Context(), w.Client(), nil)
	require.NoError(w.t, err)
	return s
}

// allowed returns the actions that a person may take, and checks that Explain agrees with Can.
func allowed(t require.TestingT, s *access.Snapshot, user, project uuid.UUID) (actions []access.Action) {
	for _, a := range append(access.Actions(), "Fly") {
		d := s.Explain(user, project, a)
		require.Equal(t, s.Can(user, project, a), d.Allowed, d.Reason)
		require.NotEmpty(t, d.Reason)
		if d.Allowed {
			actions = append(actions, a)
		}
	}
	return actions
}
