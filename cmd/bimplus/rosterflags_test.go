package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAListThatWasNotMadeForUs(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.writeFile("firm.csv", "Name;Kontakt;Aufgabe\nThe engineer;engineer@example.com;Project_Editor\n")
	r := e.run(exitFailed, "plan", "firm.csv")
	assertUserFriendly(t, r)
	for _, want := range []string{"Kontakt", "Aufgabe", "--project NAME", "--role NAME", "--column role="} {
		assert.Contains(t, r.stderr, want)
	}
	flags := []string{"firm.csv", "--project", "Schule West", "--column", "email=Kontakt"}
	assert.Contains(t, e.run(0, append([]string{"plan", "--role", "Architekt"}, flags...)...).stdout, "+ engineer@example.com (Architekt)")
	e.run(0, append([]string{"apply", "--column", "role=Aufgabe", "--yes"}, flags...)...)
	assert.Contains(t, e.rosterLines(), "Schule West engineer@example.com Project_Editor")
	assert.Contains(t, e.historyOf(1).Command, "--column 'role=Aufgabe' --column 'email=Kontakt' --project 'Schule West'")

	assertUserFriendly(t, e.run(exitFailed, "plan", e.writeFile("team.csv", threeAdditionsCSV), "--role", "Architekt"))
}

func TestRosterFlagsThatDoNotFit(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	for line, want := range map[string]string{
		"a.csv --project=":                      "--project is empty",
		"a.csv --column Funktion":               "--column takes",
		"a.csv --column role=":                  "--column takes",
		"a.csv --column role=A --column role=B": "twice for role",
		"a.csv --column role=A --role B":        "either --role or --column",
		"a.csv --add-accounts":                  "needs --invite",
		"a.csv --all-projects --project A":      "does not go with --project",
		"a.json --role A":                       "applied as it is",
		"a.json --all-projects":                 "applied as it is",
	} {
		assert.Contains(t, e.run(exitUsage, strings.Fields("apply "+line)...).stderr, want)
	}
	assert.Empty(t, e.Requests())
}
