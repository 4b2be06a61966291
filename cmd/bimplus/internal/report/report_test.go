package report_test

import (
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/describe"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/report"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func TestDemoTeam(t *testing.T) {
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		s := demoTeam(t, access.Options{RequireAdmin: true}, opts...)
		assert.Equal(t, []string{
			"no-admin Schule West: 1 member",
			"passive intern@example.com: Klinikum Süd (Project_Editor)",
			"guests client@example.com: Schule West (Project_Viewer)",
		}, report.Findings(s))

		page := render(t, s, report.Options{Other: nothingElse})
		assert.Contains(t, page, "7 people, 3 projects and\n7 assignments")
		for _, whole := range []string{"surveyor@example.com", "Layer/RoomModel:Edit"} {
			assert.Contains(t, page, whole, "a search of the file finds it")
		}
		for _, absent := range []string{"demo team", "partial", "(deleted)"} {
			assert.NotContains(t, page, absent)
		}
		for _, role := range []string{"Account_Owner", "Team_Admin"} {
			assert.Equal(t, 1, strings.Count(page, role))
			assert.Equal(t, 7, allowedActions(page, role))
		}
		for _, limit := range []string{"folder roles", "model groups", "public teams"} {
			assert.Contains(t, page, limit)
		}
	})
}

func TestNotices(t *testing.T) {
	page := render(t, demoTeam(t, access.Options{}), report.Options{Demo: true})
	assert.Contains(t, page, "This is the demo team.")
	assert.Contains(t, page, "This report is partial.")
}

const injection = `"'></title><img src=/loaded onerror=alert(1)><script>alert(1)</script>` + "\x1b[2J\n\u202e"

var injectedInvitation = describe.OtherAccess{InvitationsRead: true, Invitations: []bimplus.Invitation{{
	Email: injection, TeamRole: injection, Sender: bimplus.User{Email: injection},
	Projects: []bimplus.InvitedProject{{ProjectID: testID("project", 0), RoleID: testID("role", 0)}},
}}}

func TestNamesStayText(t *testing.T) {
	for _, projects := range []int{0, 2, 10} {
		s := generatedTeam(t, 8, projects, 8, injection)
		opts := report.Options{Other: injectedInvitation}
		page := render(t, s, opts)
		assert.Equal(t, 1, strings.Count(page, "<script"))
		assert.NotRegexp(t, "<img|\x1b|\u202e", page)
		assert.NotRegexp(t, "[\x1b\n\u202e]", strings.Join(report.Summary(s, opts), " "))
	}
}

func TestErrors(t *testing.T) {
	var out strings.Builder
	require.Error(t, report.HTML(&out, nil, report.Options{}))
	assert.Empty(t, out.String())

	r, w := io.Pipe()
	require.NoError(t, r.Close())
	assert.ErrorIs(t, report.HTML(w, generatedTeam(t, 6, 1, 6, ""), report.Options{}), io.ErrClosedPipe)
}

func BenchmarkHTML(b *testing.B) {
	s := generatedTeam(b, 500, 200, 25, "")
	for b.Loop() {
		require.NoError(b, report.HTML(io.Discard, s, report.Options{}))
	}
}
