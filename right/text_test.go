package right_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/right"
)

func TestParseAndFormat(t *testing.T) {
	for s, want := range map[string]bimplus.Grant{
		"Layer/MEP:Edit": right.Layer("MEP", "Edit"), "Layer/Proxy Model": right.Layer("Proxy Model", ""),
		"Layer/A/B:C:View": right.Layer("A/B:C", "View"), "Global/AllModels": right.AllModels, "Document/DocumentShare": right.DocumentShare,
		"Global/AllModels:View": {Resource: "Global", Right: "AllModels", Access: "View"},
	} {
		got, err := right.Parse(s)
		require.NoError(t, err)
		assert.Equal(t, want, got)
		assert.Equal(t, s, right.Format(want))
	}
	got, err := right.Parse(" Layer / MEP : admin\n")
	require.NoError(t, err)
	assert.Equal(t, right.Layer("MEP", "Admin"), got)
	assert.Equal(t, "Layer/a\uFFFD[2J:Own", right.Format(right.Layer("a\x1b[2J", "Own")))

	for _, s := range []string{"", "MEP", "MEP:Edit", "/MEP", "Layer/", "Layer/:Edit", "Layer/MEP:", "Layer/MEP:Edti", "Layer/M\nEP", "Layer/\xfc"} {
		got, err := right.Parse(s)
		assert.ErrorIs(t, err, bimplus.ErrInvalidInput, s)
		assert.Zero(t, got)
	}
}

func FuzzParse(f *testing.F) {
	for _, g := range all {
		f.Add(right.Format(g))
	}
	f.Add("global/a:b:edit")
	f.Fuzz(func(t *testing.T, s string) {
		g, err := right.Parse(s)
		if err != nil {
			require.ErrorIs(t, err, bimplus.ErrInvalidInput)
			return
		}
		back, err := right.Parse(right.Format(g))
		require.NoError(t, err)
		assert.Equal(t, g, back)
	})
}
