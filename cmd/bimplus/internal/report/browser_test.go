package report_test

import (
	"fmt"
	"slices"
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

const openEverything = `document.querySelectorAll("details").forEach(e => { e.open = true }), true`

func TestBrowser(t *testing.T) {
	b := startBrowser(t)
	demo := render(t, demoTeam(t, access.Options{RequireAdmin: true}), report.Options{Demo: true, Other: nothingElse})
	team := newOffice(t)
	snapshot, opts := team.read(t)
	office := render(t, snapshot, opts)

	b.run("first screen", func(t *testing.T) {
		b.open(demo)
		assert.Equal(t, []string{"Schule West", "intern@example.com", "client@example.com"}, b.visibleTexts(".finding .title"))
		assert.True(t, eval[bool](b, `document.getElementById("attention").getBoundingClientRect().bottom < innerHeight`))
		b.resize(1200, 1150)
		b.saveScreenshot("demo.png")
	})

	b.run("every width", func(t *testing.T) {
		opts := opts
		opts.Project, opts.Other.Public = team.projects["Klinikum Süd"], &bimplus.PublicAccess{Read: true}
		grid := render(t, widestGrid(t), report.Options{})
		require.Contains(t, grid, `<table class="grid">`)
		for name, page := range map[string]string{"demo": demo, "office": office, "project": render(t, snapshot, opts), "grid": grid} {
			b.open(page)
			b.saveScreenshot(name + ".pdf")
			eval[bool](b, openEverything)
			for _, width := range []int{320, 390, 768, 1030, 1200} {
				b.resize(width, 800)
				b.assertFitsWidth()
				b.assertWholeWords()
			}
			b.call("Emulation.setEmulatedMedia", object{"media": "print"})
			b.resize(703, 800) // A4 without its margins
			b.assertFitsWidth()
			b.assertWholeWords()
			b.call("Emulation.setEmulatedMedia", object{"media": ""})
		}
	})

	b.run("on a phone each row has all its facts", func(t *testing.T) {
		b.open(demo)
		b.resize(320, 640)
		b.click(`#guests .title`)
		assert.Equal(t, "client@example.com guest Best Company Schule West view Project_Viewer", b.text(":target"))
		assert.True(t, eval[bool](b, `{
			const row = document.querySelector(":target").getBoundingClientRect();
			row.top >= document.querySelector(".bar").getBoundingClientRect().bottom && row.bottom <= innerHeight }`))
		b.saveScreenshot("demo-phone.png")
		assert.Equal(t, []string{`"Times held: "1`, `"View: "yes`, `"View all models: "yes`, `"Edit: "no`, `"Create models: "no`, `"Admin: "no`,
			`"Delete project: "no`, `"Create projects: "no`},
			eval[[]string](b, `[...document.querySelectorAll("#role-1 td")].map(e => getComputedStyle(e, "::before").content + e.innerText)`))
	})

	b.run("the page agrees with who", func(t *testing.T) {
		b.open(demo)
		assert.Equal(t, "intern@example.com passive Best Company still holds these roles, and may still get in edit Project_Editor", b.text("#person-5"))
		assert.Contains(t, b.text("#person-2"), "edit Project_Editor, Architekt may also edit the room model")

		b.open(office)
		var want []string
		words := describe.NewTeam(snapshot)
		for _, row := range snapshot.Rows() {
			want = append(want, fmt.Sprint(row.Project.Name, " ", row.User.Email, " ", words.Access(row)))
		}
		assert.ElementsMatch(t, want, eval[[]string](b, `[...document.querySelectorAll(".project .group:not(.invited) li a")].map(a => {
			const access = [...a.closest(".group").querySelectorAll(".access :is(.level, small)")].map(e => e.textContent).join("; ");
			return [a.closest(".project").querySelector(".title").textContent, a.textContent, access].join(" ") })`))
	})

	b.run("each shortened list opens", func(t *testing.T) {
		b.open(office)
		require.NotEmpty(t, b.visibleTexts(".finding .more > summary"))
		hidden := `[...document.querySelectorAll(".finding li")].filter(e => !e.checkVisibility()).length`
		assert.Positive(t, eval[int](b, hidden))
		eval[bool](b, `document.querySelectorAll("#attention .more > summary").forEach(e => e.click()), true`)
		assert.Zero(t, eval[int](b, hidden))
	})

	for _, scripts := range []bool{true, false} {
		b.run(fmt.Sprint("printed, with scripts: ", scripts), func(t *testing.T) {
			b.call("Emulation.setScriptExecutionDisabled", object{"value": !scripts})
			defer b.call("Emulation.setScriptExecutionDisabled", object{"value": false})
			b.open(office)
			assertPrintedWhole(t, snapshot, b.printedText())
			assert.Zero(t, eval[int](b, `document.querySelectorAll("details[open]").length`), "printing leaves the page as it was")
		})
	}

	b.run("no scripts", func(t *testing.T) {
		b.call("Emulation.setScriptExecutionDisabled", object{"value": true})
		defer b.call("Emulation.setScriptExecutionDisabled", object{"value": false})
		b.open(demo)
		assert.Empty(t, eval[[]any](b, `[...document.querySelectorAll("input")].filter(e => e.checkVisibility())`))
		assert.Len(t, b.visibleTexts(".finding .title"), 3)
		assert.Len(t, b.visibleTexts("#people .title"), 7)
	})

	b.run("names stay text", func(t *testing.T) {
		b.open(render(t, generatedTeam(t, 8, 10, 8, injection), report.Options{Other: injectedInvitation}))
		assert.Contains(t, b.search("<img"), "8 of 8 people")
		assert.Zero(t, eval[int](b, `document.images.length`))
		b.assertFitsWidth()
		b.resize(320, 640)
		b.assertFitsWidth()
	})

	b.run("search in the demo team", func(t *testing.T) { testSearchInDemoTeam(t, b, demo) })
	b.run("search in an office", func(t *testing.T) { testSearchInOffice(t, b, office, snapshot) })
}

// widestGrid returns a team with as many projects as can have a column each.
func widestGrid(t *testing.T) *access.Snapshot {
	srv := faketest.Start(t, bimplustest.WithDemoTeam())
	for _, name := range []string{"Gemeindehaus", "Kita Sonnenweg"} {
		srv.AddMember(srv.AddProject(name).ID, srv.Owner().ID, bimplus.ProjectViewerRoleID)
	}
	s, err := access.Load(t.Context(), srv.Client(), nil)
	require.NoError(t, err)
	return s
}

// assertPrintedWhole checks the text of the office's report on paper.
func assertPrintedWhole(t *testing.T, s *access.Snapshot, printed string) {
	assert.NotRegexp(t, `\d more`, printed)
	attention, rest, _ := strings.Cut(printed, "Each level includes the next")
	people, rest, _ := strings.Cut(rest, "have access to every project")
	projects, _, found := strings.Cut(rest, "What each role allows")
	require.True(t, found, printed)

	// An address may wrap after a hyphen or its "@". Each project's part begins with its name.
	projects = strings.NewReplacer("- ", "-", "@ ", "@").Replace(projects)
	start := func(p bimplus.Project) int {
		for from := 0; ; {
			i := strings.Index(projects[from:], " "+p.Name+" ")
			require.GreaterOrEqual(t, i, 0, p.Name)
			if from += i + 1; !strings.HasSuffix(projects[:from], "Altes ") {
				return from
			}
		}
	}
	order := slices.SortedFunc(slices.Values(s.Projects()), func(a, b bimplus.Project) int { return start(a) - start(b) })
	parts := map[string]string{}
	for _, p := range slices.Backward(order) {
		i := start(p)
		parts[p.Name], projects = projects[i:], projects[:i]
	}

	holders := 0
	for _, row := range s.Rows() {
		assert.Contains(t, parts[row.Project.Name], row.User.Email, row.Project.Name)
		for _, role := range row.Roles {
			assert.Contains(t, parts[row.Project.Name], role.Name, "a role's name is not broken")
			assert.Contains(t, people, role.Name)
			if row.TeamRole == bimplus.TeamRoleGuest {
				assert.Contains(t, attention, row.Project.Name+" ("+role.Name+")")
			}
		}
		if row.Project.Name == "Kita Sonnenweg" && len(row.Roles) > 0 {
			holders++
		}
	}
	assert.Equal(t, holders, strings.Count(people, "Kita Sonnenweg"))
	assert.Contains(t, parts["Klinikum Süd"], "statik@example.com")
}
