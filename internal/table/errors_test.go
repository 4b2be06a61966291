package table_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/internal/table"
)

func lineError(line int, reason string) error { return fmt.Errorf("%d: %s", line, reason) }

func TestEachCauseIsNamedOnce(t *testing.T) {
	var bad table.LineErrors
	require.NoError(t, bad.Join(lineError))
	for _, line := range []int{2, 3, 4, 4, 9} {
		bad.Add(line, "empty")
	}
	for line := 10; line < 4010; line += 2 {
		bad.Add(line, "no role %q", "X")
	}
	bad.Add(5000, "late")
	assert.EqualError(t, bad.Join(lineError), `2: empty (also on lines 3-4, 9)
10: no role "X" (also on lines 12, 14, 16, 18, 20, 22, 24, 26, 28, 30 and 1989 others)
5000: late`)
}

func TestCausesPastTheFirstThousandAreCounted(t *testing.T) {
	var bad table.LineErrors
	for line := range 1500 {
		bad.Add(line, "cause %d", line)
	}
	lines := strings.Split(bad.Join(lineError).Error(), "\n")
	require.Len(t, lines, 1001)
	assert.Contains(t, lines[1000], "and 500 more")
}
