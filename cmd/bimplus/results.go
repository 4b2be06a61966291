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

// An outcome is a [roster.Result] as the command shows it.
type outcome struct {
	Change roster.Change `json:"change"`
	Status string        `json:"status"` // done, unknown, skipped or failed
	Wrote  bool          `json:"wrote"`
	Error  string        `json:"error,omitempty"`
}

func outcomeOf(r roster.Result) outcome {
	o := outcome{Change: r.Change, Wrote: r.Wrote, Status: "failed"}
	switch {
	case r.Err == nil:
		o.Status = "done"
		return o
	case errors.Is(r.Err, bimplus.ErrOutcomeUnknown):
		o.Status = "unknown"
	case errors.Is(r.Err, roster.ErrNotAttempted):
		o.Status = "skipped"
	}
	o.Error = ui.ErrorLine(r.Err)
	return o
}

// report says what became of each change, and returns the command's error.
func (a *app) report(plan *roster.Plan, results []roster.Result, failure error) error {
	outcomes, tally := []outcome{}, map[string]int{}
	for _, r := range results {
		o := outcomeOf(r)
		outcomes = append(outcomes, o)
		tally[o.Status]++
	}
	var err error
	if a.JSON {
		err = ui.WriteJSON(a.Out, struct {
			Demo    bool         `json:"demo,omitempty"`
			Plan    *roster.Plan `json:"plan"`
			Results []outcome    `json:"results"`
		}{a.demo, plan, outcomes})
	} else if len(outcomes) > 0 {
		err = a.printOutcomes(outcomes, tally)
	}
	if failure == nil {
		return err
	}
	next := "When the cause is fixed, run the same command again for the rest."
	if errors.Is(failure, roster.ErrStale) {
		next = "Someone else has changed the team since the plan was made. Make a new plan."
	}
	return ui.WithAdvice(failure, "%s", cmp.Or(ui.Advice(failure), next))
}

func (a *app) printOutcomes(outcomes []outcome, tally map[string]int) error {
	lines := []string{""}
	for _, o := range outcomes {
		line := fmt.Sprintf("%-8s%v", o.Status, o.Change)
		if o.Error != "" {
			line += ": " + o.Error
		}
		lines = append(lines, line)
	}
	summary := fmt.Sprintf("%d of %s confirmed", tally["done"], text.Count(len(outcomes), "change", "changes"))
	if a.demo {
		summary += " on the demo team; no real team was touched"
	}
	if n := tally["failed"] + tally["skipped"]; n > 0 {
		summary += fmt.Sprintf(", %d not made", n)
	}
	if n := tally["unknown"]; n > 0 {
		summary += fmt.Sprintf(", %d sent without a confirmation", n)
	}
	return a.PrintLines(append(lines, "", summary+"."))
}
