package report_test

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/describe"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/report"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

// bothForms returns the page, without its hints for line breaks, and the summary.
func bothForms(t *testing.T, s *access.Snapshot, opts report.Options) []string {
	return []string{strings.ReplaceAll(render(t, s, opts), "<wbr>", ""), strings.Join(report.Summary(s, opts), "\n")}
}

func TestSummaryOfAQuietTeam(t *testing.T) {
	s, err := access.Load(t.Context(), faketest.Start(t).Client(), &access.Options{RequireAdmin: true})
	require.NoError(t, err)
	assert.Equal(t, "1 person and 0 projects", report.Scope(s, report.Options{}))
	assert.Contains(t, report.Summary(s, report.Options{Other: nothingElse}), "Nothing needs attention.")

	for want, other := range map[string]describe.OtherAccess{
		"anyone with a Bimplus account can view every project": {InvitationsRead: true, Public: &bimplus.PublicAccess{Read: true}},
		"A saved audit does not record open invitations":       {Saved: true},
		"Open invitations could not be read":                   {Public: &bimplus.PublicAccess{}},
	} {
		forms := bothForms(t, s, report.Options{Other: other})
		for _, form := range forms {
			assert.Contains(t, form, want)
			assert.NotContains(t, form, "Nothing needs attention.")
		}
		assert.Equal(t, !other.InvitationsRead, strings.Contains(forms[0], "<b>?</b> Open invitations"), want)
		assert.Equal(t, other.Public != nil && !other.Public.Read, strings.Contains(forms[0], "This team is not public."), want)
	}
}

func TestOpenInvitations(t *testing.T) {
	s, opts := newOffice(t).read(t)
	for i := range opts.Other.Invitations {
		opts.Other.Invitations[i].ValidTo = time.Date(2126, 3, 9, 0, 0, 0, 0, time.UTC)
	}
	opts.Other.Invitations = append(opts.Other.Invitations,
		bimplus.Invitation{Email: "bare@example.com"}, bimplus.Invitation{Email: "accepted@example.com", Status: "Accepted"})
	forms := bothForms(t, s, opts)
	assert.Contains(t, forms[1], `
  new.admin@example.com (team admin): every project; invited by owner@example.com, until 9 March 2126
  bare@example.com: no project; invited, with no known end
  statik@example.com (team member): Klinikum Süd (Architekt); Parkhaus Ost (Tragwerksplanung_Extern); invited by owner@example.com, until 9 March 2126

`)
	assert.Equal(t, 1+12, strings.Count(forms[0], ">new.admin@example.com"), "a finding, and each project")
	assert.Equal(t, 1+2, strings.Count(forms[0], ">statik@example.com"))
	assert.NotContains(t, forms[0], "accepted@")
}

func TestOneProject(t *testing.T) {
	team := newOffice(t)
	whole, opts := team.read(t)
	opts.Project = team.projects["Klinikum Süd"]
	part, err := access.Load(t.Context(), team.Client(), &access.Options{Projects: []uuid.UUID{opts.Project}})
	require.NoError(t, err)
	hasAccess := map[string]bool{}
	for _, row := range part.Rows() {
		hasAccess[row.User.Email] = true
	}

	for _, s := range []*access.Snapshot{whole, part} {
		assert.Equal(t, fmt.Sprint(len(hasAccess), " people and 1 project"), report.Scope(s, opts))
		forms := bothForms(t, s, opts)
		for _, form := range forms {
			for name, id := range team.projects {
				assert.Equal(t, id == opts.Project, strings.Contains(form, name), name)
				assert.NotContains(t, form, id.String())
			}
			assert.Contains(t, form, "statik@example.com")
			assert.NotContains(t, form, "partial")
		}
		for _, m := range whole.People() {
			assert.Equal(t, hasAccess[m.User.Email], strings.Contains(forms[0], ">"+m.User.Email+"<"), m.User.Email)
		}
	}

	opts.Project = team.projects["Haus 12"]
	assert.NotContains(t, bothForms(t, whole, opts)[0], "statik@", "that invitation is to other projects")
	assert.ErrorContains(t, report.HTML(io.Discard, part, opts), "has no project")

	demo := demoTeam(t, access.Options{})
	assert.NotContains(t, render(t, demo, report.Options{Project: demo.Projects()[0].ID}), "Architekt", "nobody holds that role in Brücke Nord")
}

func TestUnreadProjects(t *testing.T) {
	srv := faketest.Start(t, bimplustest.WithDemoTeam())
	school, err := srv.Client().FindProject(t.Context(), "Schule West")
	require.NoError(t, err)
	srv.Inject(bimplustest.Fault{Method: http.MethodGet, Path: school.ID.String() + "/members", Status: http.StatusForbidden, Times: -1})
	s, err := access.Load(t.Context(), srv.Client(), &access.Options{RequireAdmin: true, SkipUnreadable: true})
	require.NoError(t, err)

	assert.Equal(t, []string{"passive intern@example.com: Klinikum Süd (Project_Editor)"}, report.Findings(s))
	forms := bothForms(t, s, report.Options{Other: nothingElse})
	for _, form := range forms {
		assert.Contains(t, form, "1 project could not be read: Schule West.")
	}
	assert.Contains(t, forms[0], "Needs attention, in the projects that were read")
	assert.Contains(t, forms[0], "On none of the projects that were read", "the guest is only on Schule West")
	for _, conclusion := range []string{"On no project", "0 members", "Only team owners and admins can manage it"} {
		assert.NotContains(t, forms[0], conclusion)
	}

	forms = bothForms(t, s, report.Options{Other: nothingElse, Project: school.ID})
	assert.Contains(t, forms[0], "<b>?</b> No project admin")
	assert.NotContains(t, forms[1], "Nothing needs attention.")
	other := bothForms(t, s, report.Options{Project: s.Projects()[0].ID})
	assert.NotContains(t, other[0]+other[1], "Schule West")
}
