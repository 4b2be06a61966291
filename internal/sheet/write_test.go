package sheet

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/bimplus-go/bimplus/internal/testkit/proptest"
)

func TestEscapeFormulas(t *testing.T) {
	for cell, want := range map[string]string{
		"=1+1": "'=1+1", "+49": "'+49", "-1. OG": "'-1. OG", "@x": "'@x", "\t=1": "'\t'=1", "'=1": "''=1", "a;=1": "a;'=1",
		"a@example.com": "a@example.com", "'t Hof": "'t Hof", "Haus A, -1. OG": "Haus A, -1. OG",
	} {
		assert.Equal(t, want, escapeFormulas(cell))
	}
}

func TestEscapeFormulasIsSafeAndReversible(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		for _, cell := range rapid.SliceOfN(rapid.StringOf(rapid.RuneFrom([]rune("=-'\";,\t\n\r a"))), 50, 50).Draw(t, "cells") {
			escaped := escapeFormulas(cell)
			require.Equal(t, cell, UnescapeFormulas(escaped))
			for _, piece := range strings.FieldsFunc(escaped, func(r rune) bool { return strings.ContainsRune(Separators+"\r\n", r) }) {
				require.NotRegexp(t, `^"*[=-]`, piece, "%q", escaped)
			}
		}
	})
}
