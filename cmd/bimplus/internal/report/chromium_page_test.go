package report_test

import (
	"bytes"
	"flag"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// This file has what a reader does with the page: open, search, click, look and print.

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

// visibleTexts returns the text of each matching element that is not hidden.
func (b *browser) visibleTexts(selector string) []string {
	b.t.Helper()
	return eval[[]string](b, fmt.Sprintf(
		`[...document.querySelectorAll(%q)].filter(e => e.checkVisibility()).map(e => e.textContent.trim())`, selector))
}

// assertFitsWidth checks that nothing is beyond the window's edge, and that
// neither the page nor any part of it scrolls sideways.
func (b *browser) assertFitsWidth() {
	b.t.Helper()
	assert.LessOrEqual(b.t, eval[int](b, `document.documentElement.scrollWidth`), eval[int](b, `innerWidth`))
	assert.Empty(b.t, eval[[]string](b, `[...document.querySelectorAll("body *")]
		.filter(e => e.checkVisibility() && (e.getBoundingClientRect().right > innerWidth || e.scrollWidth > e.clientWidth + 1))
		.slice(0, 3).map(e => e.outerHTML.slice(0, 200))`))
}

// assertWholeWords checks that no line ends in the middle of a word.
func (b *browser) assertWholeWords() {
	b.t.Helper()
	assert.Empty(b.t, eval[[]string](b, `{
		const broken = [], range = new Range(), texts = document.createTreeWalker(document.querySelector("main"), NodeFilter.SHOW_TEXT);
		while (texts.nextNode()) {
			for (const word of texts.currentNode.data.matchAll(/[\p{L}\d_]+/gu)) {
				range.setStart(texts.currentNode, word.index);
				range.setEnd(texts.currentNode, word.index + word[0].length);
				if (range.getClientRects().length > 1) broken.push(word[0]);
			}
		}
		[...new Set(broken)] }`))
}

// text returns what a reader sees of the first matching element, on one line.
func (b *browser) text(selector string) string {
	b.t.Helper()
	return oneLine(eval[string](b, fmt.Sprintf(`document.querySelector(%q).innerText`, selector)))
}

func oneLine(s string) string { return strings.Join(strings.Fields(s), " ") }

func (b *browser) printToA4() []byte {
	return b.call("Page.printToPDF", object{"paperWidth": 8.27, "paperHeight": 11.69}).Data
}

// printedText returns the text of the printed page, on one line.
func (b *browser) printedText() string {
	b.t.Helper()
	cmd := exec.CommandContext(b.t.Context(), findProgram(b.t, "pdftotext"), "-raw", "-enc", "UTF-8", "-", "-")
	cmd.Stdin = bytes.NewReader(b.printToA4())
	out, err := cmd.Output()
	require.NoError(b.t, err)
	return oneLine(string(out))
}

// run runs a subtest in the same browser.
func (b *browser) run(name string, test func(t *testing.T)) {
	parent := b.t
	defer func() { b.t = parent }()
	parent.Run(name, func(t *testing.T) {
		b.t = t
		test(t)
	})
}

// saveScreenshot saves the window, or the printed page if name ends in ".pdf".
func (b *browser) saveScreenshot(name string) {
	if *pictures == "" {
		return
	}
	var data []byte
	if filepath.Ext(name) == ".pdf" {
		data = b.printToA4()
	} else {
		data = b.call("Page.captureScreenshot", object{}).Data
	}
	require.NoError(b.t, os.WriteFile(filepath.Join(*pictures, name), data, 0o600))
}
