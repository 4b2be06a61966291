// Package report presents a team's access to the person who looks after it: as
// one HTML page, and as a summary of what needs attention.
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

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/describe"
	"github.com/bimplus-go/bimplus/internal/text"
)

// Options holds what a report needs besides the snapshot.
type Options struct {
	Demo  bool                 // the page says that it shows the demo team
	Other describe.OtherAccess // the invitations, and whether the team is public

	// Project, if it is not zero, limits the report to one of the snapshot's
	// projects. The report then names no other project, and no person, role or
	// invitation that has nothing to do with this one.
	Project uuid.UUID
}

var (
	//go:embed page.html
	markup string
	//go:embed page.css
	style string
	//go:embed search.js
	script string
)

// A page is the data of the template page.html.
type page struct {
	*overview
	Concerns []concern

	Policy string // the Content-Security-Policy
	Style  template.CSS
	Script template.JS
}

// HTML writes the report as one self-contained page. If the page cannot be
// made, it writes nothing.
func HTML(w io.Writer, s *access.Snapshot, opts Options) error {
	if err := writePage(w, s, opts); err != nil {
		return fmt.Errorf("writing the report: %w", err)
	}
	return nil
}

func writePage(w io.Writer, s *access.Snapshot, opts Options) error {
	if s.Team() == "" {
		return errors.New("there is no snapshot")
	}
	o := newOverview(s, opts)
	if opts.Project != uuid.Nil && len(o.Projects)+len(o.Unread) == 0 {
		return fmt.Errorf("the audit has no project %s", opts.Project)
	}
	t := template.New("page")
	t.Funcs(template.FuncMap{
		"count": text.Count, "splitAtBreaks": splitAtBreaks, "minus": func(a, b int) int { return a - b }, "once": renderOnce(t),
	})
	css, cssHash := withHash(style)
	js, jsHash := withHash(script)
	var out bytes.Buffer
	err := template.Must(t.Parse(markup)).Execute(&out, page{
		overview: o, Concerns: o.concerns(),
		Policy: fmt.Sprintf("default-src 'none'; img-src data:; style-src '%s'; script-src '%s'", cssHash, jsHash),
		Style:  template.CSS(css), Script: template.JS(js), //nolint:gosec // Both are our own embedded files.
	})
	if err == nil {
		_, err = out.WriteTo(w)
	}
	return err
}

// renderOnce returns a template function that renders a named template only once for
// each pointer. A large team's page repeats each person and project many times.
func renderOnce(t *template.Template) func(name string, pointer any) (template.HTML, error) {
	type key struct {
		name    string
		pointer any
	}
	rendered := map[key]template.HTML{}
	return func(name string, pointer any) (template.HTML, error) {
		html, ok := rendered[key{name, pointer}]
		if !ok {
			var out strings.Builder
			if err := t.ExecuteTemplate(&out, name, pointer); err != nil {
				return "", err
			}
			html = template.HTML(out.String()) //nolint:gosec // The template has escaped it.
			rendered[key{name, pointer}] = html
		}
		return html, nil
	}
}

// splitAtBreaks splits an address after its "@" and a right after its "/". The
// page lets a narrow column wrap there, and not in the middle of a word.
func splitAtBreaks(s string) []string {
	if strings.Contains(s, "@") {
		return strings.SplitAfterN(s, "@", 2)
	}
	return strings.SplitAfterN(s, "/", 2)
}

// withHash returns a file's text with the line endings that a browser will see,
// and the hash by which the Content-Security-Policy allows that text.
func withHash(file string) (content, hash string) {
	content = strings.ReplaceAll(file, "\r\n", "\n")
	sum := sha256.Sum256([]byte(content))
	return content, "sha256-" + base64.StdEncoding.EncodeToString(sum[:])
}
