// Package proptest has helpers for this module's property tests.
package proptest

import (
	"encoding/json"
	"flag"
	"reflect"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

// Check is [rapid.Check] with a fixed seed, unless -rapid.seed gives another.
func Check(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		if err := seed.Set("1"); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, property)
}

// RoundTrip checks that any value of T reads back unchanged from its JSON.
func RoundTrip[T any](t *testing.T) {
	t.Helper()
	t.Run(reflect.TypeFor[T]().Name(), func(t *testing.T) {
		Check(t, func(t *rapid.T) {
			var value T
			fill(t, reflect.ValueOf(&value).Elem(), 3)
			RequireRoundTrip(t, value)
		})
	})
}

// RequireRoundTrip checks that one value reads back unchanged from its JSON.
func RequireRoundTrip[T any](t require.TestingT, value T) {
	data, err := json.Marshal(value)
	require.NoError(t, err)
	var back T
	require.NoError(t, json.Unmarshal(data, &back))
	require.Equal(t, value, back)
}

// fill sets v to a random value. Unlike [rapid.Make], it keeps recursive types small, and
// often leaves slices nil and ids zero.
func fill(t *rapid.T, v reflect.Value, depth int) {
	if rapid.IntRange(0, 4).Draw(t, "zero") == 4 {
		return
	}
	switch v.Kind() {
	case reflect.String:
		v.SetString(rapid.String().Draw(t, "string"))
	case reflect.Bool:
		v.SetBool(rapid.Bool().Draw(t, "bool"))
	case reflect.Int, reflect.Int64:
		v.SetInt(int64(rapid.Int().Draw(t, "int")))
	case reflect.Uint8:
		v.SetUint(uint64(rapid.Byte().Draw(t, "byte")))
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(t, v.Elem(), depth)
	case reflect.Struct:
		for i := range v.NumField() {
			fill(t, v.Field(i), depth)
		}
	case reflect.Slice:
		n := rapid.IntRange(0, depth).Draw(t, "length")
		v.Set(reflect.MakeSlice(v.Type(), n, n))
		fallthrough
	case reflect.Array:
		for i := range v.Len() {
			fill(t, v.Index(i), depth-1)
		}
	default: // Maps stay nil.
	}
}
