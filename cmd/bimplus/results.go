package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/text"
	"github.com/bimplus-go/bimplus/roster"
)

// A resultView is a [roster.Result] as the command shows it.
type resultView struct {
	Change roster.Change `json:"change"`
	Status string        `json:"status"` // done, unknown, skipped or failed
	Wrote  bool          `json:"wrote"`
	Error  string        `json:"error,omitempty"`
}

func newResultView(r roster.Result) resultView {
	view := resultView{Change: r.Change, Wrote: r.Wrote, Status: "failed"}
	switch {
	case r.Err == nil:
		view.Status = "done"
		return view
	case errors.Is(r.Err, bimplus.ErrOutcomeUnknown):
		view.Status = "unknown"
	case errors.Is(r.Err, roster.ErrNotAttempted):
		view.Status = "skipped"
	}
	view.Error = ui.ErrorLine(r.Err)
	return view
}

// printResults prints the result of each change. It returns applyErr with advice, or else an error
// from printing.
func (a *app) printResults(plan *roster.Plan, results []roster.Result, applyErr error) error {
	views, counts := []resultView{}, map[string]int{}
	for _, r := range results {
		view := newResultView(r)
		views = append(views, view)
		counts[view.Status]++
	}
	var err error
	if a.JSON {
		err = ui.WriteJSON(a.Out, struct {
			Demo    bool         `json:"demo,omitempty"`
			Plan    *roster.Plan `json:"plan"`
			Results []resultView `json:"results"`
		}{a.demo, plan, views})
	} else if len(views) > 0 {
		err = a.printResultLines(views, counts)
	}
	if applyErr == nil {
		return err
	}
	advice := "When the cause is fixed, run the same command again for the rest."
	if errors.Is(applyErr, roster.ErrStale) {
		advice = "Someone else has changed the team since the plan was made. Make a new plan."
	}
	return ui.WithAdvice(applyErr, "%s", cmp.Or(ui.Advice(applyErr), advice))
}

func (a *app) printResultLines(views []resultView, counts map[string]int) error {
	lines := []string{""}
	for _, view := range views {
		line := fmt.Sprintf("%-8s%v", view.Status, view.Change)
		if view.Error != "" {
			line += ": " + view.Error
		}
		lines = append(lines, line)
	}
	summary := fmt.Sprintf("%d of %s confirmed", counts["done"], text.Count(len(views), "change", "changes"))
	if a.demo {
		summary += " on the demo team; no real team was touched"
	}
	if n := counts["failed"] + counts["skipped"]; n > 0 {
		summary += fmt.Sprintf(", %d not made", n)
	}
	if n := counts["unknown"]; n > 0 {
		summary += fmt.Sprintf(", %d sent without a confirmation", n)
	}
	return a.PrintLines(append(lines, "", summary+"."))
}
