package report_test

import (
	"flag"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/report"
)

var pictures = flag.String("pictures", "", "save screenshots and PDFs of the report in this `directory`")

// open loads a page, and fails the test if the page requests anything else.
func (b *browser) open(page string) {
	b.t.Helper()
	srv := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		assert.Equal(b.t, "/", r.URL.Path)
		_, _ = io.WriteString(w, page)
	}))
	b.t.Cleanup(srv.Close)
	b.resize(1200, 800)
	b.call("Page.navigate", object{"url": srv.URL})
	b.waitFor(fmt.Sprintf(`location.origin == %q && document.readyState == "complete"`, srv.URL))
}

func (b *browser) resize(width, height int) {
	b.call("Emulation.setDeviceMetricsOverride", object{"width": width, "height": height, "deviceScaleFactor": 1, "mobile": false})
}

// search replaces the text in the search box, and returns the status line.
func (b *browser) search(query string) string {
	b.t.Helper()
	eval[bool](b, `{ const box = document.querySelector("input[type=search]"); box.focus(); box.select(); true }`)
	b.call("Input.insertText", object{"text": query})
	const status = `document.getElementById("status").textContent`
	b.waitFor(fmt.Sprintf(`%s.includes(%q)`, status, "“"+query+"”"))
	return eval[string](b, status)
}

func (b *browser) click(selector string) {
	eval[bool](b, fmt.Sprintf(`document.querySelector(%q).click(), true`, selector))
}

// visibleTexts returns the first text of each matching element that is not hidden.
func (b *browser) visibleTexts(selector string) []string {
	b.t.Helper()
	return eval[[]string](b, fmt.Sprintf(
		`[...document.querySelectorAll(%q)].filter(e => e.checkVisibility()).map(e => e.firstChild.textContent.trim())`, selector))
}

// assertFitsWidth checks that the page does not scroll sideways.
func (b *browser) assertFitsWidth() {
	b.t.Helper()
	assert.LessOrEqual(b.t, eval[int](b, `document.documentElement.scrollWidth`), eval[int](b, `innerWidth`))
}

// saveScreenshot saves the window, or the printed page if name ends in ".pdf".
func (b *browser) saveScreenshot(name string) {
	if *pictures == "" {
		return
	}
	method, params := "Page.captureScreenshot", object{}
	if filepath.Ext(name) == ".pdf" {
		method, params = "Page.printToPDF", object{"paperWidth": 8.27, "paperHeight": 11.69}
	}
	require.NoError(b.t, os.WriteFile(filepath.Join(*pictures, name), b.call(method, params).Data, 0o600))
}

func TestBrowser(t *testing.T) {
	b := startBrowser(t)
	demo := render(t, demoTeam(t, access.Options{RequireAdmin: true}), report.Options{Demo: true})
	run := func(name string, test func(t *testing.T)) {
		t.Run(name, func(t *testing.T) {
			b.t = t
			test(t)
		})
	}

	run("first screen", func(t *testing.T) {
		b.open(demo)
		assert.Equal(t, []string{"Schule West", "intern@example.com", "client@example.com"}, b.visibleTexts(".finding .title"))
		assert.True(t, eval[bool](b, `document.getElementById("attention").getBoundingClientRect().bottom < innerHeight`))
		b.assertFitsWidth()
		b.resize(1200, 1100)
		b.saveScreenshot("demo.png")
		b.resize(1200, 1900)
		b.saveScreenshot("demo-whole.png")
		b.saveScreenshot("demo.pdf")
		b.resize(390, 1400)
		b.assertFitsWidth()
		b.saveScreenshot("demo-phone.png")
	})

	run("search", func(t *testing.T) {
		b.open(demo)
		assert.Equal(t, "“SURVEYOR”: 1 of 7 people, 1 of 3 projects", b.search("SURVEYOR"))
		assert.Equal(t, []string{"surveyor@example.com"}, b.visibleTexts("#people .title"))
		assert.Equal(t, []string{"Brücke Nord"}, b.visibleTexts("#projects .title"))
		for _, query := range []string{"Brücke", "bruecke", "nord brucke"} {
			b.search(query)
			assert.Equal(t, []string{"admin@example.com", "engineer@example.com", "owner@example.com", "surveyor@example.com"},
				b.visibleTexts("#people .title"), query)
		}
		b.saveScreenshot("demo-search.png")
		assert.Equal(t, "Nothing matches “(.*”.", b.search("(.*"))
		assert.Empty(t, b.visibleTexts(".entry"))

		b.click(`nav a[href="#people"]`)
		assert.Len(t, b.visibleTexts("#people .title"), 7, "a link to what is hidden ends the search")
	})

	run("no scripts", func(t *testing.T) {
		b.call("Emulation.setScriptExecutionDisabled", object{"value": true})
		defer b.call("Emulation.setScriptExecutionDisabled", object{"value": false})
		b.open(demo)
		assert.Empty(t, eval[[]any](b, `[...document.querySelectorAll("input")].filter(e => e.checkVisibility())`))
		assert.Len(t, b.visibleTexts(".finding .title"), 3)
		assert.Len(t, b.visibleTexts("#people .title"), 7)
		b.saveScreenshot("demo-no-scripts.png")
	})

	run("names stay text", func(t *testing.T) {
		b.open(render(t, generatedTeam(t, 8, 10, 8, injection), report.Options{}))
		assert.Contains(t, b.search("<img"), "8 of 8 people")
		assert.Zero(t, eval[int](b, `document.images.length`))
		b.assertFitsWidth()
	})
}
