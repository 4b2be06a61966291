package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/roster"
)

func TestDecodePlanReadsEverySample(t *testing.T) {
	t.Parallel()
	samples, err := filepath.Glob("../../roster/testdata/plan*.json")
	require.NoError(t, err)
	require.NotEmpty(t, samples)
	for _, path := range samples {
		data, err := os.ReadFile(path)
		require.NoError(t, err)
		var got, want roster.Plan
		require.NoError(t, json.Unmarshal(data, &want))
		require.NoError(t, decodePlan(data, &got, nil), path)
		assert.Equal(t, want, got, path)
	}
}

func TestDecodePlanPassesOnOtherKeys(t *testing.T) {
	t.Parallel()
	var rest struct{ URL, Author string }
	require.NoError(t, decodePlan([]byte(`{"url":"u","Team":"t","changes":[],"author":"a"}`), &roster.Plan{}, &rest))
	assert.Equal(t, struct{ URL, Author string }{"u", "a"}, rest)
	assert.ErrorContains(t, decodePlan([]byte(`{"team":"t","changes":[],"onlyIf":1}`), &roster.Plan{}, &rest), "onlyIf")
}

// junkPlans returns files of about this size, by what their error says.
func junkPlans(size int) map[string]string {
	many := func(item string) string { return strings.Repeat(item+",", size/(len(item)+1)) + item }
	const leave = `"kind":"leave","user":{"id":"7c2d9e40-aa13-bb27-0c55-4f1e8d3a6b02"}`
	return map[string]string{
		`unknown kind "" (item 1 of changes)`:  `{"team":"t","changes":[` + many(`{}`) + `]}`,
		"its project (item 2 of changes)":      `{"team":"t","changes":[{` + leave + `},` + many(`{"kind":"add","user":{"email":"a"}}`) + `]}`,
		"empty role or group (item 1":          `{"team":"t","changes":[` + many(`{`+leave+`,"to":[{},{},{},{}]}`) + `]}`,
		"too long (item 1 of changes)":         `{"team":"t","changes":[{"to":[` + many(`{}`) + `]}]}`,
		"more than 100000 values":              `{"team":"t","changes":[{"to":[` + strings.Repeat(`{},`, 100_000) + `{}]}]}`,
		"(item 1 of skipped)":                  `{"team":"t","changes":[],"skipped":[` + many(`{"reason":"r"}`) + `]}`,
		"(item 1 of warnings)":                 `{"team":"t","changes":[],"warnings":[` + many(`{}`) + `]}`,
		"unexpected number at changes":         `{"team":"t","changes":[` + many(`0`) + `]}`,
		`the key "team" twice`:                 `{` + many(`"team":"t"`) + `}`,
		"not a JSON object":                    `[` + many(`{}`) + `]`,
		"not complete JSON":                    `{"team":"t","changes":[` + many(`{}`),
		`lacks "team" or "changes"`:            `{"team":"t","skipped":[` + many(`{"reason":"r","user":{"email":"a"}}`) + `]}`,
		`the value of "team" is too long`:      `{"team":"` + many("\u0080") + `","changes":[]}`,
		`the value of "time" is too long`:      `{"team":"t","changes":[],"time":"` + many("ä") + `"}`,
		"item is too long (item 1 of changes)": `{"team":"t","changes":[{"kind":"add","user":{"email":"` + many("\u0080") + `"}}]}`,
	}
}

func TestDecodePlanStopsAtTheFirstBadItem(t *testing.T) {
	t.Parallel()
	for says, junk := range junkPlans(1100 << 10) {
		assert.ErrorContains(t, decodePlan([]byte(junk), &roster.Plan{}, nil), says)
	}
}

func BenchmarkDecodePlanJunk(b *testing.B) {
	for says, junk := range junkPlans(16 << 20) {
		b.Run(says, func(b *testing.B) {
			data := []byte(junk)
			b.ReportAllocs()
			for b.Loop() {
				require.Error(b, decodePlan(data, &roster.Plan{}, nil))
			}
		})
	}
}
