package text_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus/internal/text"
)

func TestNamedPrefersTheClosestForm(t *testing.T) {
	names := []string{"Süd", "süd", "Maße", " West"}
	for wanted, want := range map[string][]string{
		"süd": {"süd"}, "Su\u0308d": {"Süd"}, "SÜD": {"Süd", "süd"}, "west": {" West"}, "Masse": nil,
	} {
		assert.Equal(t, want, text.Named(names, func(s string) string { return s }, wanted), wanted)
	}
}

func TestSimilarPutsTheNearestFirst(t *testing.T) {
	assert.Equal(t, []string{"Architekt", "Lead architect"}, text.Similar("architect", []string{"Lead architect", "Viewer", "", "Architekt", "Architekt"}))
}
