package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/roster"
)

const newPlanAdvice = `Nothing was changed. Make a new plan with "bimplus plan FILE -o PLAN.json".`

func isSavedPlan(path string) bool { return ui.Extension(path) == "json" }

func readPlan(path string) (*roster.Plan, error) {
	data, err := ui.ReadJSONFile(path)
	if err != nil {
		return nil, err
	}
	// A key that this version does not know may change what the plan means.
	dec := json.NewDecoder(bytes.NewReader(data))
	dec.DisallowUnknownFields()
	var plan roster.Plan
	if !json.Valid(data) || dec.Decode(&plan) != nil || plan.Team == "" || plan.Changes == nil {
		return nil, ui.WithAdvice(fmt.Errorf("%s is not a saved plan, is cut off, or is from a newer version of this program", path), newPlanAdvice)
	}
	return &plan, nil
}

// recheckSavedPlan reads a saved plan, and checks it against the team, so that it does what it shows.
func (a *app) recheckSavedPlan(ctx context.Context, c *bimplus.Client, path string) (*roster.Plan, error) {
	plan, err := readPlan(path)
	if err != nil {
		return nil, err
	}
	if plan.Team != c.Team() {
		return nil, ui.WithAdvice(fmt.Errorf("%s is a plan for team %q, and you are working on %q", path, plan.Team, c.Team()),
			"Choose the plan's team with --team, or make a new plan.")
	}
	plan, err = plan.Recheck(ctx, c, &roster.Options{Progress: a.Progress(readingProjects)})
	if errors.Is(err, roster.ErrStale) {
		err = ui.WithAdvice(err, "The file was edited, or the team has changed. "+newPlanAdvice)
	}
	return plan, err
}
