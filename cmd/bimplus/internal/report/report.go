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
	"sync"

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
	// The list of projects is half of a large page, so it is rendered alongside the rest.
	projects := sync.OnceValues(func() (template.HTML, error) {
		var out strings.Builder
		err := parseTemplate(nil).ExecuteTemplate(&out, "projects", o)
		return template.HTML(out.String()), err //nolint:gosec // The template has escaped it.
	})
	go func() { _, _ = projects() }() // The page gets the result, or the error.
	css, cssHash := withHash(style)
	js, jsHash := withHash(script)
	var out bytes.Buffer
	err := parseTemplate(projects).Execute(&out, page{
		overview: o, Concerns: o.concerns(),
		Policy: fmt.Sprintf("default-src 'none'; img-src data:; style-src '%s'; script-src '%s'", cssHash, jsHash),
		Style:  template.CSS(css), Script: template.JS(js), //nolint:gosec // Both are our own embedded files.
	})
	if err == nil {
		_, err = out.WriteTo(w)
	}
	return err
}

// parseTemplate returns page.html, for use by one goroutine.
func parseTemplate(projectsSection func() (template.HTML, error)) *template.Template {
	t := template.New("page")
	return template.Must(t.Funcs(template.FuncMap{
		"count": text.Count, "splitAtBreaks": splitAtBreaks, "minus": func(a, b int) int { return a - b },
		"memberItems":     listItems(t, "member", func(m *membership) *person { return m.Person }),
		"projectItems":    listItems(t, "project link", func(m *membership) *project { return m.Project }),
		"projectsSection": projectsSection,
	}).Parse(markup))
}

// listItems returns a template function that gives one <li> for each membership. It
// renders the named template only once for each person or project, because a large
// team's page repeats them thousands of times.
func listItems[T any](t *template.Template, name string, subject func(*membership) *T) func([]*membership) (template.HTML, error) {
	rendered := map[*T]string{}
	return func(memberships []*membership) (template.HTML, error) {
		var items strings.Builder
		for _, m := range memberships {
			s := subject(m)
			if _, ok := rendered[s]; !ok {
				var out strings.Builder
				if err := t.ExecuteTemplate(&out, name, s); err != nil {
					return "", err
				}
				rendered[s] = out.String()
			}
			items.WriteString(`<li data-about="` + template.HTMLEscapeString(m.About) + `">` + rendered[s] + "</li>")
		}
		return template.HTML(items.String()), nil //nolint:gosec // Every part has been escaped.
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
