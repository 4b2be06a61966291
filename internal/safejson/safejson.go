// Package safejson reads saved JSON files in bounded time and memory.
//
// encoding/json decodes a whole list before its caller can check any of it, and
// each "{}" in the list becomes a struct that is a hundred times as large. So
// decode each long list of a file into a [json.RawMessage], and give it to [List].
package safejson

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"regexp"
	"strings"
)

const (
	// MaxBytes is the size of the largest file that is read.
	MaxBytes = 256 << 20

	maxValues = 100_000 // in one item of a list
)

// ErrTooLarge is the error for a file of more than [MaxBytes].
var ErrTooLarge = fmt.Errorf("it is larger than %d MiB", MaxBytes>>20)

// ReadAll is [io.ReadAll], but stops with [ErrTooLarge].
func ReadAll(r io.Reader) ([]byte, error) { return readAtMost(r, MaxBytes) }

func readAtMost(r io.Reader, limit int64) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, limit+1))
	if int64(len(data)) > limit {
		return nil, ErrTooLarge
	}
	return data, err
}

// List decodes an array one item at a time, and stops at the first item that
// decode or check refuses. name is the array's path in the file, for errors. The
// result is nil only if the array is absent or null.
//
// decode is usually [Unmarshal] or [UnmarshalStrict]. Use [json.Unmarshal] for an
// item that has a long list of its own in a [json.RawMessage].
func List[T any](name string, array json.RawMessage, decode func([]byte, any) error, check func(*T) error) ([]T, error) {
	var list []T
	if len(array) == 0 {
		return nil, nil
	}
	if array[0] != '[' {
		err := json.Unmarshal(array, &list)
		return nil, Describe(name, err)
	}
	list = []T{}
	for data := range items(array) {
		list = append(list, *new(T))
		item := &list[len(list)-1]
		err := Describe(name, decode(data, item))
		if err == nil {
			err = check(item)
		}
		if err != nil {
			return nil, fmt.Errorf("%w (item %d of %s)", err, len(list), name)
		}
	}
	return list, nil
}

// Unmarshal is [json.Unmarshal] for one item of a list. It refuses an item that
// has more than 100,000 values, before it decodes any.
func Unmarshal(data []byte, v any) error {
	if err := checkSize(data); err != nil {
		return err
	}
	return json.Unmarshal(data, v)
}

// UnmarshalStrict is [Unmarshal], but also refuses a key that v has no field for.
func UnmarshalStrict(data []byte, v any) error {
	if err := checkSize(data); err != nil {
		return err
	}
	dec := json.NewDecoder(bytes.NewReader(data))
	dec.DisallowUnknownFields()
	return dec.Decode(v)
}

// embeddedType matches the name of an exported, embedded struct in a field's path.
var embeddedType = regexp.MustCompile(`\b[A-Z]\w*\.`)

// Describe rewords an error about a value of the wrong type, so that it names no
// Go type. path is where the decoded value is in the file, or "" for the whole
// file. Any other error, or nil, is returned as it is.
func Describe(path string, err error) error {
	mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err)
	if !ok {
		return err
	}
	if path = strings.Trim(path+"."+embeddedType.ReplaceAllString(mismatch.Field, ""), "."); path == "" {
		path = "the top level"
	}
	return fmt.Errorf("unexpected %s at %s", mismatch.Value, path)
}

func checkSize(data []byte) error {
	if len(data) < 2*maxValues { // a value and its comma take at least two bytes
		return nil
	}
	values := 1
	for _, c := range punctuation(data) {
		if c == ',' {
			values++
		}
		if values > maxValues {
			return fmt.Errorf("an item has more than %d values", maxValues)
		}
	}
	return nil
}

// items yields the text of each item of an array, which must be valid JSON.
func items(array []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		depth, start := 0, 1
		for i, c := range punctuation(array) {
			if depth == 1 && (c == ',' || c == ']') {
				if item := bytes.TrimSpace(array[start:i]); len(item) > 0 && !yield(item) {
					return
				}
				start = i + 1
			}
			switch c {
			case '[', '{':
				depth++
			case ']', '}':
				depth--
			}
		}
	}
}

// punctuation yields each bracket, brace and comma outside a string, with its offset.
func punctuation(data []byte) iter.Seq2[int, byte] {
	return func(yield func(int, byte) bool) {
		for i := 0; i < len(data); i++ {
			switch c := data[i]; c {
			case '"':
				for i++; i < len(data) && data[i] != '"'; i++ {
					if data[i] == '\\' {
						i++
					}
				}
			case '[', ']', '{', '}', ',':
				if !yield(i, c) {
					return
				}
			}
		}
	}
}
