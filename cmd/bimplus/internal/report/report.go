// Package report presents a team's access to the person who looks after it: as
// one HTML page, and as the list of what needs attention.
package report

import (
	"bytes"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"errors"
	"fmt"
	"html/template"
	"io"
	"strings"

	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/internal/text"
)

// Options tunes [HTML].
type Options struct {
	Demo bool // the page says that it shows the demo team
}

var (
	//go:embed page.html
	markup string
	//go:embed page.css
	style string
	//go:embed search.js
	script string
)

// A page is what page.html shows.
type page struct {
	Options
	*overview
	Concerns []Concern

	Policy string
	Style  template.CSS
	Script template.JS
}

// HTML writes the report as one page that loads nothing else.
func HTML(w io.Writer, s *access.Snapshot, opts Options) error {
	if s.Team() == "" {
		return errors.New("writing the report: there is no snapshot")
	}
	t, err := template.New("page").Funcs(template.FuncMap{"count": text.Count, "minus": func(a, b int) int { return a - b }}).Parse(markup)
	if err != nil {
		return fmt.Errorf("writing the report: %w", err)
	}
	css, cssHash := withHash(style)
	js, jsHash := withHash(script)
	o := newOverview(s)
	var out bytes.Buffer
	err = t.Execute(&out, page{
		Options: opts, overview: o, Concerns: o.concerns(),
		Policy: fmt.Sprintf("default-src 'none'; img-src data:; style-src '%s'; script-src '%s'", cssHash, jsHash),
		Style:  template.CSS(css), Script: template.JS(js), //nolint:gosec // our own embedded files
	})
	if err == nil {
		_, err = out.WriteTo(w)
	}
	if err != nil {
		return fmt.Errorf("writing the report: %w", err)
	}
	return nil
}

// withHash returns a file as a browser will read it, and the hash that allows it.
func withHash(file string) (content, hash string) {
	content = strings.ReplaceAll(file, "\r\n", "\n")
	sum := sha256.Sum256([]byte(content))
	return content, "sha256-" + base64.StdEncoding.EncodeToString(sum[:])
}
