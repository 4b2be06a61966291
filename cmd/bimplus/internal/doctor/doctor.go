// Package doctor checks, by reading alone, which of the client's assumptions
// about the API hold on a server. docs/routes.md lists the assumptions.
//
// A report is for pasting into a bug report, so it quotes nothing that the
// server or its users wrote: only counts, statuses and our own words.
package doctor

import (
	"context"
	"errors"
	"fmt"

	"github.com/bimplus-go/bimplus"
)

// Result says whether an assumption holds.
type Result string

// The results.
const (
	Holds     Result = "holds"
	Differs   Result = "DIFFERS"
	Unchecked Result = "unchecked"
)

// Generation is one of the API's three generations of payload.
type Generation string

// The generations.
const (
	Legacy  Generation = "legacy"
	Current Generation = "current"
	SDK     Generation = "sdk"
	Unknown Generation = "unknown"
)

// A Finding is what became of one assumption.
type Finding struct {
	Assumption string `json:"assumption"`
	Result     Result `json:"result"`
	Detail     string `json:"detail,omitempty"`
}

func (f Finding) String() string {
	if f.Detail == "" {
		return f.Assumption
	}
	return f.Assumption + " (" + f.Detail + ")"
}

// A Report is the result of [Run].
type Report struct {
	Generation Generation `json:"generation"`
	Protocol   string     `json:"protocol"`
	Findings   []Finding  `json:"findings"`
}

// An exam is one run, and what it has read so far.
type exam struct {
	Report
	client  *bimplus.Client
	baseURL string
	watch   *Watcher

	me       *bimplus.User
	people   []bimplus.TeamMember
	catalog  bimplus.Catalog
	roles    []bimplus.Role    // flattened
	projects []bimplus.Project // the few that are looked at
}

// Run examines the server behind c, whose transport must be watch. It returns
// an error only if it cannot sign in or go on.
func Run(ctx context.Context, c *bimplus.Client, baseURL string, watch *Watcher) (*Report, error) {
	e := &exam{Report: Report{Generation: Unknown}, client: c, baseURL: baseURL, watch: watch}
	var err error
	if e.me, err = c.CurrentUser(ctx); err != nil {
		return nil, withoutNames(err)
	}
	for _, check := range []func(context.Context){
		e.checkSignIn, e.checkTeam, e.checkLookUp, e.checkInvitations, e.checkCatalog, e.checkRoles,
		e.checkProjects, e.checkTemplates, e.checkAccess, e.checkTransport,
	} {
		if check(ctx); ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	return &e.Report, nil
}

func (e *exam) note(assumption string, result Result, detail string, args ...any) {
	e.Findings = append(e.Findings, Finding{assumption, result, fmt.Sprintf(detail, args...)})
}

// expect notes whether an assumption holds. The detail is for when it does not.
func (e *exam) expect(assumption string, holds bool, detail string, args ...any) {
	if holds {
		e.note(assumption, Holds, "")
	} else {
		e.note(assumption, Differs, detail, args...)
	}
}

// expectAll notes whether an assumption holds for each item.
func expectAll[T any](e *exam, assumption string, items []T, holds func(T) bool) {
	exceptions := 0
	for _, item := range items {
		if !holds(item) {
			exceptions++
		}
	}
	if len(items) == 0 {
		e.note(assumption, Unchecked, "there are none to look at")
	} else {
		e.expect(assumption, exceptions == 0, "not so for %d of %d", exceptions, len(items))
	}
}

// failed notes a call's error under an assumption, and reports whether there
// was one. Missing rights and outages say nothing about the API.
func (e *exam) failed(assumption string, err error) bool {
	if err == nil {
		return false
	}
	result := Unchecked
	apiErr, refused := errors.AsType[*bimplus.APIError](err)
	if errors.Is(err, bimplus.ErrInvalidResponse) ||
		(refused && apiErr.StatusCode < 500 && !errors.Is(err, bimplus.ErrForbidden) && !errors.Is(err, bimplus.ErrRateLimited)) {
		result = Differs
	}
	e.note(assumption, result, "%s", kindOf(err))
	return true
}

// answers notes whether the last call worked, and had the documented status.
func (e *exam) answers(route string, status int, err error) bool {
	assumption := fmt.Sprintf("GET %s answers %d with the expected JSON", route, status)
	if e.failed(assumption, err) {
		return false
	}
	got := e.watch.last().status
	e.expect(assumption, got == status, "status %d", got)
	return true
}

func kindOf(err error) string {
	if apiErr, ok := errors.AsType[*bimplus.APIError](err); ok {
		return fmt.Sprint("status ", apiErr.StatusCode)
	}
	switch {
	case errors.Is(err, bimplus.ErrInvalidResponse):
		return "the reply has another shape"
	case errors.Is(err, bimplus.ErrResponseTooLarge):
		return "the reply is too large"
	case errors.Is(err, bimplus.ErrUnauthorized):
		return "the sign-in was refused"
	}
	return "no reply"
}

// withoutNames keeps an error's kind, and none of its words.
func withoutNames(err error) error { return nameless{err} }

type nameless struct{ cause error }

func (e nameless) Error() string { return "asking the server who you are failed: " + kindOf(e.cause) }
func (e nameless) Unwrap() error { return e.cause }
