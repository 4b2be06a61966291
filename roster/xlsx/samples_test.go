package xlsx_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/table"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
	"github.com/bimplus-go/bimplus/roster"
	"github.com/bimplus-go/bimplus/roster/xlsx"
)

// planSample plans one of the files that people made for the demo team.
func planSample(t *testing.T, name string, l roster.Layout, opts *roster.Options) (*roster.Plan, error) {
	t.Helper()
	file, err := os.ReadFile(filepath.Join("..", "testdata", "files", name))
	require.NoError(t, err)
	var sheet *roster.Sheet
	if strings.HasSuffix(name, ".csv") {
		sheet, err = roster.ReadWith(bytes.NewReader(file), l)
	} else {
		sheet, err = xlsx.ReadWith(bytes.NewReader(file), "", l)
	}
	if err != nil {
		return nil, err
	}
	return sheet.Plan(t.Context(), faketest.Start(t, bimplustest.WithDemoTeam()).Client(), opts)
}

func TestSamplesThatGiveThePlainPlan(t *testing.T) {
	for name, layout := range map[string]roster.Layout{
		"notes.csv": {}, "qualified-headings.csv": {}, "other-headings.csv": {RoleColumn: "Template"},
		"macro-sheet.xlsm": {}, "no-shared-strings.xlsx": {}, "utf16-parts.xlsx": {}, "repeated-rows.xlsx": {},
		"one-project.xlsx": {Project: "Schule West"},
	} {
		plan, err := planSample(t, name, layout, nil)
		require.NoError(t, err, name)
		require.Len(t, plan.Changes, 1, name)
		assert.Equal(t, "Schule West: + architect@example.com (Architekt)", plan.Changes[0].String(), name)
	}
}

func TestSamplesThatGiveAWarning(t *testing.T) {
	for name, want := range map[string]struct {
		kind          roster.WarningKind
		person, place string
	}{
		"second-sheet.xlsx": {roster.Unread, "surveyor@example.com", `row 2 of sheet "Extern"`},
		"struck-row.xlsx":   {roster.StruckOut, "architect@example.com", "row 3"},
		"hidden-row.xlsx":   {roster.HiddenRow, "architect@example.com", "row 3"},
	} {
		plan, err := planSample(t, name, roster.Layout{}, &roster.Options{Prune: true})
		require.NoError(t, err, name)
		saved, err := json.Marshal(plan)
		require.NoError(t, err)
		var loaded roster.Plan
		require.NoError(t, json.Unmarshal(saved, &loaded))
		require.Len(t, loaded.Warnings, 1, name)
		assert.Equal(t, want.kind, loaded.Warnings[0].Kind, name)
		assert.Contains(t, loaded.Warnings[0].Message, want.person, name)
		assert.Contains(t, loaded.Warnings[0].Message, want.place, name)
	}
}

func TestSamplesWithABadLine(t *testing.T) {
	for name, want := range map[string]struct {
		line    int
		message string
	}{
		"row-above-header.csv": {1, "above the header"},
		"totals-row.xlsx":      {3, "if the row is a total, a heading or a footer, delete it"},
		"formula-zero.xlsx":    {3, "formulas show when they are filled down over empty rows.*also on lines 4-202"},
	} {
		_, err := planSample(t, name, roster.Layout{}, nil)
		lineErr, ok := errors.AsType[*roster.LineError](err)
		require.True(t, ok, name)
		assert.Equal(t, want.line, lineErr.Line, name)
		assert.Regexp(t, "^.*"+want.message+".*$", err.Error(), "one line")
	}
	_, err := planSample(t, "console-code-page.csv", roster.Layout{}, nil)
	require.ErrorIs(t, err, errs.ErrConsoleEncoding)
	assert.ErrorContains(t, err, "wrong encoding")
}

func TestSamplesThatLackAColumn(t *testing.T) {
	for name, want := range map[string]struct {
		missing []string
		message string
	}{
		"one-project.xlsx": {[]string{"project"}, `"User email, User group(s), Role"`},
		"matrix.xlsx":      {[]string{"project", "role"}, "one row for each person, project and role"},
		"other-headings.csv": {[]string{"role"},
			"Company, Project Name, Project ID, Template, Email, First Name, Last Name, Full Name, Job Title, Is Employee, Has Project Creation Override"},
	} {
		_, err := planSample(t, name, roster.Layout{}, nil)
		require.ErrorIs(t, err, bimplus.ErrInvalidInput, name)
		assert.ErrorContains(t, err, want.message, name)
		missing, ok := errors.AsType[*table.MissingColumnError](err)
		require.True(t, ok, name)
		assert.Equal(t, want.missing, missing.Missing, name)
	}
}
