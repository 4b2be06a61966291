//go:build browser

package report_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/report"
)

func init() { browserRequired = true }

func TestBrowserWithALargeTeam(t *testing.T) {
	b := startBrowser(t)
	page := render(t, generatedTeam(t, 500, 200, 25, ""), report.Options{Other: nothingElse})
	b.open(page)
	assert.Equal(t, []string{"25", "20", "25", "0", "25", "1"}, b.visibleTexts(".tiles b"))
	assert.True(t, eval[bool](b, `document.querySelector(".tiles").getBoundingClientRect().bottom < innerHeight`))
	assert.Len(t, b.visibleTexts("#people .title"), 500)
	assert.Len(t, b.visibleTexts("#projects .title"), 200)
	b.assertFitsWidth()
	b.resize(1200, 1400)
	b.saveScreenshot("large.png")
	assert.Len(t, b.visibleTexts(".finding .title"), 4*3+1, "a long list shows its first three")

	b.search("person123@")
	assert.Equal(t, []string{"person123@example.com"}, b.visibleTexts("#people .title"))
	b.saveScreenshot("large-search-person.png")
	b.search("Klinikum 102")
	assert.Equal(t, []string{"Klinikum 102"}, b.visibleTexts("#projects .title"))
	assert.Contains(t, b.visibleTexts("#projects li a"), "person4@example.com", "the one project that is left opens")
	b.saveScreenshot("large-search-project.png")

	// On paper every list is expanded, even without scripts.
	b.call("Emulation.setScriptExecutionDisabled", object{"value": true})
	b.call("Emulation.setEmulatedMedia", object{"media": "print"})
	b.open(page)
	assert.Len(t, b.visibleTexts(".finding .title"), 25+20+25+25+1)
	assert.Len(t, b.visibleTexts("#people li"), eval[int](b, `document.querySelectorAll("#people li").length`))
}
