package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/text"
	"github.com/bimplus-go/bimplus/roster"
)

// The statuses of a result. Scripts rely on these words.
const (
	statusDone    = "done"
	statusPartial = "partial"
	statusUnknown = "unknown"
	statusSkipped = "skipped"
	statusFailed  = "failed"
)

const unconfirmedWords = "accepted, not confirmed"

// A resultView is a [roster.Result] as the command shows it.
type resultView struct {
	Change      roster.Change     `json:"change"`
	Status      string            `json:"status"`
	Wrote       bool              `json:"wrote"`
	Error       string            `json:"error,omitempty"`
	Unconfirmed bool              `json:"unconfirmed,omitempty"` // with "done"
	Holds       []bimplus.RoleRef `json:"holds,omitempty"`       // with "partial"
}

func newResultView(r roster.Result) resultView {
	view := resultView{Change: r.Change, Wrote: r.Wrote, Status: statusFailed}
	switch {
	case r.Err == nil:
		view.Status, view.Unconfirmed = statusDone, r.Unconfirmed
		return view
	case errors.Is(r.Err, roster.ErrPartial):
		view.Status = statusPartial
		for _, made := range roster.Made([]roster.Result{r}) {
			view.Holds = made.To
		}
	case errors.Is(r.Err, bimplus.ErrOutcomeUnknown):
		view.Status = statusUnknown
	case errors.Is(r.Err, roster.ErrNotAttempted):
		view.Status = statusSkipped
	}
	view.Error = ui.ErrorLine(r.Err)
	return view
}

// printResults prints the result of each change. It returns applyErr with advice, or else an error
// from printing.
func (a *app) printResults(plan *roster.Plan, results []roster.Result, applyErr error) error {
	views := []resultView{}
	for _, r := range results {
		views = append(views, newResultView(r))
	}
	var err error
	if a.JSON {
		err = ui.WriteJSON(a.Out, struct {
			Demo    bool         `json:"demo,omitempty"`
			Plan    *roster.Plan `json:"plan"`
			Results []resultView `json:"results"`
		}{a.demo, plan, views})
	} else if len(views) > 0 {
		err = a.printResultLines(views)
	}
	if applyErr == nil {
		return err
	}
	if i := slices.IndexFunc(results, isRefusedUninvite); i >= 0 {
		return ui.WithAdvice(applyErr, "The invitation is still open. Only its sender can revoke it, in Bimplus or with: %s",
			a.CommandLine(ui.NewCommand("uninvite", results[i].Change.User.Email)))
	}
	advice := "When the cause is fixed, run the same command again for the rest."
	switch {
	case errors.Is(applyErr, roster.ErrStale):
		advice = "Someone else has changed the team since the plan was made. Make a new plan."
	case errors.Is(applyErr, errs.ErrOneRole):
		advice = "Give each person one role in a project. With grant, --replace puts it in the place of the one that they have."
	}
	return ui.WithAdvice(applyErr, "%s", cmp.Or(a.Advice(applyErr), advice))
}

func isRefusedUninvite(r roster.Result) bool {
	return r.Change.Kind == roster.Uninvite && errors.Is(r.Err, bimplus.ErrForbidden)
}

func (a *app) printResultLines(views []resultView) error {
	lines, counts := []string{""}, map[string]int{}
	for _, view := range views {
		line, countAs := fmt.Sprintf("%-8s%v", view.Status, view.Change), view.Status
		if view.Unconfirmed {
			line, countAs = line+": "+unconfirmedWords, unconfirmedWords
		} else if view.Error != "" {
			line += ": " + view.Error
		}
		lines = append(lines, line)
		counts[countAs]++
	}
	summary := fmt.Sprintf("%d of %s confirmed", counts[statusDone], text.Count(len(views), "change", "changes"))
	if a.demo {
		summary += " on the demo team; no real team was touched"
	}
	add := func(n int, words string) {
		if n > 0 {
			summary += fmt.Sprintf(", %d %s", n, words)
		}
	}
	add(counts[statusPartial], "made in part")
	add(counts[statusFailed]+counts[statusSkipped], "not made")
	add(counts[statusUnknown], "sent without a confirmation")
	add(counts[unconfirmedWords], unconfirmedWords)
	return a.PrintLines(append(lines, "", summary+"."))
}
