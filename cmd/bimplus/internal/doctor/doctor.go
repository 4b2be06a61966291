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
	"github.com/bimplus-go/bimplus/internal/errs"
)

// Result says whether an assumption holds.
type Result string

// The possible results of a check.
const (
	Holds     Result = "holds"
	Differs   Result = "DIFFERS"
	Unchecked Result = "unchecked"
)

// Generation is one of the API's three generations of payload.
type Generation string

// The generations that doctor can tell apart.
const (
	Legacy  Generation = "legacy"
	Current Generation = "current"
	OneRole Generation = "sdk"
	Unknown Generation = "unknown"
)

// A Finding is the result of checking one assumption.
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

// A checker holds the findings so far, and the data that later checks need.
type checker struct {
	Report
	client   *bimplus.Client
	baseURL  string
	recorder *Recorder

	me       *bimplus.User
	people   []bimplus.TeamMember
	catalog  bimplus.Catalog
	roles    []bimplus.Role    // parents and children in one list
	projects []bimplus.Project // the first sampleSize projects
}

// Run checks the server of client, whose transport must be recorder. It returns an error only if it
// cannot read the current user, or if ctx ends.
func Run(ctx context.Context, client *bimplus.Client, baseURL string, recorder *Recorder) (*Report, error) {
	c := &checker{Report: Report{Generation: Unknown}, client: client, baseURL: baseURL, recorder: recorder}
	var err error
	if c.me, err = client.CurrentUser(ctx); err != nil {
		return nil, errs.WithMessage("asking the server who you are failed: "+describeError(err), err)
	}
	for _, check := range []func(context.Context){
		c.checkSignIn, c.checkTeam, c.checkLookUp, c.checkInvitations, c.checkCatalog, c.checkRoles,
		c.checkProjects, c.checkTemplates, c.checkAccess, c.checkTransport,
	} {
		if check(ctx); ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	return &c.Report, nil
}

func (c *checker) record(assumption string, result Result, detail string, args ...any) {
	c.Findings = append(c.Findings, Finding{assumption, result, fmt.Sprintf(detail, args...)})
}

// expect records whether an assumption holds. The detail is shown only if it does not.
func (c *checker) expect(assumption string, holds bool, detail string, args ...any) {
	if holds {
		c.record(assumption, Holds, "")
	} else {
		c.record(assumption, Differs, detail, args...)
	}
}

// expectAll records whether an assumption holds for every item.
func expectAll[T any](c *checker, assumption string, items []T, holds func(T) bool) {
	exceptions := 0
	for _, item := range items {
		if !holds(item) {
			exceptions++
		}
	}
	if len(items) == 0 {
		c.record(assumption, Unchecked, "there are none to look at")
	} else {
		c.expect(assumption, exceptions == 0, "not so for %d of %d", exceptions, len(items))
	}
}

// recordError records err, if it is not nil, and reports whether it did. Missing rights and outages
// say nothing about the API, so they leave the assumption unchecked.
func (c *checker) recordError(assumption string, err error) bool {
	if err == nil {
		return false
	}
	result := Unchecked
	apiErr, isAPIError := errors.AsType[*bimplus.APIError](err)
	if errors.Is(err, bimplus.ErrInvalidResponse) ||
		(isAPIError && apiErr.StatusCode < 500 && !errors.Is(err, bimplus.ErrForbidden) && !errors.Is(err, bimplus.ErrRateLimited)) {
		result = Differs
	}
	c.record(assumption, result, "%s", describeError(err))
	return true
}

// expectStatus records whether the last call had the documented status, and reports whether it
// succeeded.
func (c *checker) expectStatus(route string, status int, err error) bool {
	assumption := fmt.Sprintf("GET %s answers %d with the expected JSON", route, status)
	if c.recordError(assumption, err) {
		return false
	}
	got := c.recorder.last().status
	c.expect(assumption, got == status, "status %d", got)
	return true
}

// describeError names the kind of an error. It never quotes the message, which may contain names.
func describeError(err error) string {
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
