package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/journal"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/text"
	"github.com/bimplus-go/bimplus/roster"
)

const (
	newPlanAdvice = "Nothing was changed. Make a new plan from the roster."
	demoAddress   = "--demo" // the demo team's real address changes with each run
)

// A savedPlan is a plan from a roster, as -o writes it. This is a stored format.
type savedPlan struct {
	roster.Plan
	planOrigin
}

// planOrigin is empty in a plan that an early version or a program saved.
type planOrigin struct {
	URL       string    `json:"url,omitempty"`
	Time      time.Time `json:"time,omitzero"` // when planning began
	Author    string    `json:"author,omitempty"`
	KeepRoles bool      `json:"keepRoles,omitempty"`
}

// String returns the plan as it is shown to people.
func (p savedPlan) String() string {
	if p.KeepRoles { // such a file is not meant to list everyone
		p.Warnings = slices.DeleteFunc(slices.Clone(p.Warnings), func(w roster.Warning) bool { return w.Kind == roster.Unlisted })
	}
	losers := map[uuid.UUID]bool{}
	for _, c := range p.Changes {
		if c.Kind == roster.Update && !includesRoles(c.To, c.From) {
			losers[c.User.ID] = true
		}
	}
	if len(losers) == 0 {
		return p.Plan.String()
	}
	return fmt.Sprintf("%s\n%s a role that the file does not list. To only add roles, use --keep-roles.\n",
		p.Plan.String(), text.Count(len(losers), "person loses", "people lose"))
}

// address returns the address that a saved plan belongs to.
func (a *app) address() string {
	if a.demo {
		return demoAddress
	}
	return a.url
}

func isSavedPlan(path string) bool { return ui.Extension(path) == "json" }

func readPlan(path string) (*savedPlan, error) {
	data, err := ui.ReadJSONFile(path)
	if err != nil {
		return nil, err
	}
	var saved savedPlan
	if err := decodePlan(data, &saved.Plan, &saved.planOrigin); err != nil {
		return nil, ui.WithAdvice(fmt.Errorf("%s is not a saved plan, is cut off, or is from a newer version of this program: %w", path, err), newPlanAdvice)
	}
	return &saved, nil
}

// showSavedPlan needs no sign-in.
func (a *app) showSavedPlan(path string) error {
	saved, err := readPlan(path)
	if err != nil {
		return err
	}
	a.noteOrigin(saved)
	return a.printPlan(saved)
}

func (a *app) noteOrigin(saved *savedPlan) {
	if saved.URL != "" {
		a.Notef("This plan was made for %s by %s, on %s.", saved.URL, cmp.Or(saved.Author, "an unknown account"), ui.FormatTime(saved.Time))
	}
}

// checkDestination refuses a plan for another team or address. A staging server may hold a copy of
// the team, with the same ids.
func (w *write) checkDestination(saved *savedPlan, path string) error {
	switch {
	case saved.Team != w.client.Team():
		return ui.WithAdvice(fmt.Errorf("%s is a plan for team %q, and you are working on %q", path, saved.Team, w.client.Team()),
			"Choose the plan's team with --team, or make a new plan.")
	case saved.URL != "" && saved.URL != w.address() && !w.flags.force:
		return ui.WithAdvice(fmt.Errorf("%s was made for %s, and you are working on %s", path, saved.URL, w.address()),
			"Nothing was changed. Choose the plan's address, or make a new plan. To apply it here all the same, add --force.")
	}
	w.noteOrigin(saved)
	return nil
}

// recheckSavedPlan checks a saved plan against the team, so that it does what it shows, and against
// the runs since it was made.
func (w *write) recheckSavedPlan(ctx context.Context, saved *savedPlan, path string) (*roster.Plan, error) {
	plan, err := w.recheck(ctx, &saved.Plan)
	switch {
	case errors.Is(err, errs.ErrConsoleEncoding):
		return nil, ui.WithAdvice(err, `Nothing was changed. Make the plan again, and save it with -o in place of ">".`)
	case errors.Is(err, roster.ErrStale):
		return nil, ui.WithAdvice(err, "The file was edited, or the team has changed. "+newPlanAdvice)
	case err != nil || w.turn.Journal == nil:
		return plan, err
	}
	madeAt := saved.Time
	if info, err := os.Stat(path); err == nil && madeAt.IsZero() {
		madeAt = info.ModTime()
	}
	later, err := w.turn.Later(func(run *journal.Run) bool { return !run.LastSeen().Before(madeAt) })
	if err != nil {
		return nil, journalError(err)
	}
	plan.Warnings = append(readmissionWarnings(plan.Changes, later, func(c roster.Change, removal journal.Removal) bool {
		return c.Kind != roster.Update && (removal.Project.ID == c.Project.ID || removal.Kind != roster.Remove)
	}), plan.Warnings...)
	return plan, nil
}
