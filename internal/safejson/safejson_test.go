package safejson_test

import (
	"encoding/json"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/internal/safejson"
)

type item struct {
	Name string `json:"name"`
	Tags []int  `json:"tags"`
}

func needName(i *item) error {
	if i.Name == "" {
		return errors.New("no name")
	}
	return nil
}

func TestListNamesTheFirstBadItem(t *testing.T) {
	for array, want := range map[string]string{
		`5`:                       "unexpected number at things",
		`{"name":"a"}`:            "unexpected object at things",
		`[{"name":"a"},{},5]`:     "no name (item 2 of things)",
		`[null]`:                  "no name (item 1 of things)",
		`[[]]`:                    "unexpected array at things (item 1 of things)",
		`[{"name":"a","tags":1}]`: "unexpected number at things.tags (item 1 of things)",
		`[{"name":"a","tags":[` + strings.Repeat("0,", 100_000) + `0]}]`: "an item has more than 100000 values (item 1 of things)",
	} {
		for _, decode := range []func([]byte, any) error{safejson.Unmarshal, safejson.UnmarshalStrict} {
			list, err := safejson.List("things", []byte(array), decode, needName)
			assert.EqualError(t, err, want)
			assert.Nil(t, list)
		}
	}
}

func TestCommasInTextAreNotValues(t *testing.T) {
	name := strings.Repeat(",", 300_000)
	var got item
	require.NoError(t, safejson.Unmarshal([]byte(`{"name":"`+name+`"}`), &got))
	assert.Equal(t, item{Name: name}, got)
}

func TestOnlyStrictRefusesAnUnknownKey(t *testing.T) {
	data := []byte(`{"name":"a","other":1}`)
	assert.NoError(t, safejson.Unmarshal(data, new(item)))
	assert.ErrorContains(t, safejson.UnmarshalStrict(data, new(item)), "other")
}

// endless is a reader that never ends.
type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func TestReadAll(t *testing.T) {
	data, err := safejson.ReadAll(strings.NewReader("{}"))
	require.NoError(t, err)
	assert.Equal(t, "{}", string(data))
	_, err = safejson.ReadAll(iotest.ErrReader(io.ErrClosedPipe))
	assert.ErrorIs(t, err, io.ErrClosedPipe)
	_, err = safejson.ReadAtMost(strings.NewReader("{}"), 2)
	assert.NoError(t, err)
	_, err = safejson.ReadAtMost(endless{}, 1000)
	assert.ErrorIs(t, err, safejson.ErrTooLarge)
}

// List must give what encoding/json gives, also for an empty array and for null.
func FuzzList(f *testing.F) {
	for _, seed := range []string{`null`, `[]`, "[ \n]", `[1, [2, 3], {"a": [4, {}]} ]`, `["a,]", "\"],", "\\", ""]`, `{}`} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var array json.RawMessage
		if json.Unmarshal(data, &array) != nil {
			return
		}
		var want []json.RawMessage
		wantErr := json.Unmarshal(array, &want)
		got, err := safejson.List("list", array, json.Unmarshal, func(*json.RawMessage) error { return nil })
		require.Equal(t, wantErr == nil, err == nil)
		require.Equal(t, want, got)
	})
}
