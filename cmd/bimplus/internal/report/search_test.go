package report_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
)

// TestBrowser runs these tests of search.js, so that one browser serves them all.

func testSearchInDemoTeam(t *testing.T, b *browser, page string) {
	b.open(page)
	assert.Equal(t, "“SURVEYOR”: 1 of 7 people, 1 of 3 projects", b.search("SURVEYOR"))
	assert.Equal(t, []string{"surveyor@example.com"}, b.visibleTexts("#people .title"))
	assert.Equal(t, []string{"Brücke Nord"}, b.visibleTexts("#projects .title"))
	for _, query := range []string{"Brücke", "bruecke", "nord brucke"} {
		b.search(query)
		assert.Equal(t, []string{"admin@example.com", "engineer@example.com", "owner@example.com", "surveyor@example.com"},
			b.visibleTexts("#people .title"), query)
	}
	for _, query := range []string{"no admin", "No project admin"} {
		b.search(query)
		assert.Equal(t, []string{"Schule West"}, b.visibleTexts("#projects .title"), query)
		assert.Equal(t, []string{"Schule West", "client@example.com"}, b.visibleTexts(".finding .title"), query)
	}
	for _, query := range []string{"room model", "Architekt"} {
		b.search(query)
		assert.Equal(t, []string{"architect@example.com"}, b.visibleTexts("#people .title"), query)
		assert.Contains(t, b.visibleTexts("#roles .title"), "Architekt", query)
	}
	for _, query := range []string{"(.*", "not in team", "Team Owner <stranger@example.com>", ", ;"} {
		assert.Equal(t, "Nothing matches “"+query+"”.", b.search(query))
		assert.Empty(t, b.visibleTexts(".entry"))
	}

	b.click(`nav a[href="#people"]`)
	assert.Len(t, b.visibleTexts("#people .title"), 7, "a link to what is hidden ends the search")
	assert.Equal(t, []string{"Needs attention", "People", "Projects", "What each role allows"}, b.visibleTexts("main h2"))
	assert.Equal(t, []string{"Brücke Nord", "Klinikum Süd", "Schule West"}, b.visibleTexts("#projects .title"))
	assert.Empty(t, b.visibleTexts("#projects li"))
}

func testSearchInOffice(t *testing.T, b *browser, page string, s *access.Snapshot) {
	b.open(page)
	members := func() []string {
		return slices.Compact(slices.Sorted(slices.Values(b.visibleTexts("#projects li a"))))
	}
	peopleWhere := func(test func(bimplus.TeamMember) bool) (addresses []string) {
		for _, m := range s.People() {
			if test(m) {
				addresses = append(addresses, m.User.Email)
			}
		}
		return addresses
	}

	// Another person's name and address contain these.
	for _, query := range []string{"Planer Ost", "P.Ost@example.com", "Planer Ost <p.ost@example.com>", `"Ost, Planer" <p.ost@example.com>`, "Ost, Planer"} {
		assert.Contains(t, b.search(query), "1 of 47 people, 4 of 12 projects")
		assert.Equal(t, []string{"p.ost@example.com"}, b.visibleTexts(".finding .title"), query)
		assert.Equal(t, []string{"p.ost@example.com"}, members(), query)
		assert.Equal(t, []string{"Architekt"}, b.visibleTexts("#roles .title"), query)
	}
	b.saveScreenshot("office-search-person.png")
	assert.Contains(t, b.search("A <p.ost@example.com>; H <fp.ost@example.com>"), "2 of 47 people, 12 of 12 projects")
	assert.Contains(t, b.search("Techno Admin"), "1 of 47 people, 12 of 12 projects", "a team admin has access everywhere")
	assert.Contains(t, b.search("planer schule"), "1 of 47 people, 1 of 12 projects")
	assert.Contains(t, b.search("Pruefer Giessen"), "1 of 47 people")

	guests := peopleWhere(func(m bimplus.TeamMember) bool { return m.Role == bimplus.TeamRoleGuest })
	passive := peopleWhere(func(m bimplus.TeamMember) bool { return m.Status == "Passive" })
	for query, want := range map[string][]string{"guest": guests, "Guests": guests, "passive": passive} {
		b.search(query)
		assert.ElementsMatch(t, want, b.visibleTexts("#people .title"), query)
		assert.ElementsMatch(t, want, b.visibleTexts(".finding .title"), query)
		assert.ElementsMatch(t, want, members(), query)
	}
	b.search("team admin")
	assert.Equal(t, []string{"it@example.com"}, b.visibleTexts("#people .title"))
	assert.Equal(t, []string{"it@example.com", "new.admin@example.com"}, members())
	b.search("no admin") // The name Techno Admin contains this text.
	assert.Equal(t, []string{"Schule West"}, b.visibleTexts("#projects .title"))
	b.search("invited")
	assert.Equal(t, []string{"new.admin@example.com", "statik@example.com"}, b.visibleTexts(".finding .title"))
	assert.Contains(t, b.search("statik@example.com"), "0 of 47 people, 2 of 12 projects")

	b.search("Haus 1")
	assert.Equal(t, "Projects", b.visibleTexts("main h2")[0])
	assert.Equal(t, []string{"Haus 1", "Altes Haus 1"}, b.visibleTexts("#projects .title"))
	assert.Contains(t, b.text(".project"), "fp.ost@example.com", "the project is open")
	assert.Contains(t, b.visibleTexts("#people .title"), "it@example.com")
	b.saveScreenshot("office-search-project.png")
	assert.Contains(t, b.printedText(), "only the results of a search. “Haus 1”")
	b.search("haus")
	assert.Equal(t, []string{"Altes Haus 1", "Ärztehaus an der Hauptstraße", "Haus 1", "Haus 12", "Parkhaus Ost"}, b.visibleTexts("#projects .title")[:5])
}
