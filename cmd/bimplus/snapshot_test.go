package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func TestASavedAuditAnswersWithNoSignIn(t *testing.T) {
	t.Parallel()
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		e := newTestEnv(t, opts...)
		questions := [][]string{{"who", "klinikum süd"}, {"who", "--user", "Intern@example.com"}, {"who", "Brücke Nord", "--json"}}
		var live []string
		for _, args := range questions {
			live = append(live, e.run(0, args...).stdout)
		}
		e.run(0, "audit", "-o", "november.json")
		e.run(0, "audit", "-o", "november.csv")
		requests := len(e.Requests())
		delete(e.vars, "BIMPLUS_TOKEN")

		for i, args := range questions {
			r := e.run(0, append(args, "--from", "november.json")...)
			table, _, _ := strings.Cut(r.stdout, "\nA saved audit does not record open invitations")
			assert.Equal(t, live[i], table)
			assert.Contains(t, r.stderr, "as it was on")
		}
		assert.Contains(t, e.run(0, "audit", "--from", "november.json").stdout, "bimplus audit --from november.json -o audit.html\n")
		for _, format := range []string{"json", "csv"} {
			e.run(0, "audit", "--from", "november.json", "-o", "again."+format)
			assert.Equal(t, e.readFile("november."+format), e.readFile("again."+format))
		}
		for want, args := range map[string][]string{
			`did you mean "Schule West"`:          {"who", "Schule"},
			`did you mean "engineer@example.com"`: {"who", "--user", "enginer@example.com"},
			`not of "other"`:                      {"audit", "--team", "other"},
		} {
			assert.Contains(t, e.run(exitFailed, append(args, "--from", "november.json")...).stderr, want)
		}
		assert.Contains(t, e.run(exitFailed, "audit", "--from", "november.csv").stderr, "not a whole saved audit")
		assert.Len(t, e.Requests(), requests)
	})
}
