package roster_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/roster"
)

func TestFormulasThatShowZero(t *testing.T) {
	w := newWorld(t, nil)
	for _, rows := range []string{
		"0;0;0\n0;0;0\n", "P;0;Project_Viewer\nQ;0;0\n", "P;A;0\nQ;B;0\n", "0;A;Project_Viewer\n0;B;Project_Viewer\n",
	} {
		entries, err := roster.Read(strings.NewReader(header + withAddresses.Replace(rows)))
		require.NoError(t, err)
		_, err = roster.NewPlan(t.Context(), w.client, entries, nil)
		assert.Equal(t, []int{2, 3}, badLines(t, err), rows)
		assert.Regexp(t, `^roster: line 2: .*formulas show .* \(also on line 3\)$`, err.Error(), rows)
	}
}
