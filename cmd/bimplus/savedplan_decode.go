package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/safejson"
	"github.com/bimplus-go/bimplus/internal/text"
	"github.com/bimplus-go/bimplus/roster"
)

// These are the limits, in bytes, on the parts of a saved plan. To parse a long text as a time, or to
// quote it in an error, takes many times its size in memory.
const (
	maxPlanValue = 8 << 10
	maxPlanItem  = 1 << 20 // a change, a skip or a warning
)

// decodePlan decodes a saved plan. It stops at the first bad item, so that a file of junk
// costs little time and memory. The keys beside the plan's own are decoded into rest, which
// may be nil. An unknown key is an error, because it may change what the plan means.
func decodePlan(data []byte, plan *roster.Plan, rest any) error {
	if !json.Valid(data) {
		return errors.New("it is not complete JSON")
	}
	dec := json.NewDecoder(bytes.NewReader(data))
	if first, _ := dec.Token(); first != json.Delim('{') {
		return errors.New("it is not a JSON object")
	}
	if rest == nil {
		rest = &struct{}{}
	}
	var seen []string
	for dec.More() {
		token, _ := dec.Token() // The JSON is valid, so this is a key.
		key, _ := token.(string)
		// Someone who reviews the file could take the wrong one of two for the plan.
		if slices.ContainsFunc(seen, func(earlier string) bool { return strings.EqualFold(earlier, key) }) {
			return fmt.Errorf("it has the key %q twice", key)
		}
		seen = append(seen, key)
		var value json.RawMessage
		if err := dec.Decode(&value); err != nil {
			return err
		}
		if err := decodePlanKey(key, value, plan, rest); err != nil {
			return errors.New(text.Excerpt(strings.TrimPrefix(err.Error(), "json: "), 200))
		}
	}
	if plan.Team == "" || plan.Changes == nil {
		return errors.New(`it lacks "team" or "changes"`)
	}
	return nil
}

func decodePlanKey(key string, value json.RawMessage, plan *roster.Plan, rest any) (err error) {
	switch name := strings.ToLower(key); {
	case name == "changes":
		plan.Changes, err = safejson.List(key, value, decodePlanItem, checkSavedChange)
	case name == "skipped":
		plan.Skipped, err = safejson.List(key, value, decodePlanItem, checkSavedSkip)
	case name == "warnings":
		plan.Warnings, err = safejson.List(key, value, decodePlanItem, checkSavedWarning)
	case len(value) > maxPlanValue:
		return fmt.Errorf("the value of %q is too long", text.Excerpt(key, 40))
	case name == "team":
		return safejson.Describe(key, json.Unmarshal(value, &plan.Team))
	default:
		var object []byte
		if object, err = json.Marshal(map[string]json.RawMessage{key: value}); err == nil {
			err = safejson.Describe("", safejson.UnmarshalStrict(object, rest))
		}
	}
	return err
}

func decodePlanItem(data []byte, item any) error {
	if len(data) > maxPlanItem {
		return errors.New("an item is too long")
	}
	return safejson.UnmarshalStrict(data, item)
}

var changeKinds = []roster.Kind{roster.Add, roster.Update, roster.Remove, roster.Invite, roster.Uninvite, roster.Join, roster.Leave}

// checkSavedChange only tells a change from junk. Recheck and Apply check it fully.
func checkSavedChange(c *roster.Change) error {
	switch {
	case !slices.Contains(changeKinds, c.Kind):
		return fmt.Errorf("a change has the unknown kind %q", text.Excerpt(string(c.Kind), 40))
	case c.User.ID == uuid.Nil && (c.User.Email == "" || (c.Project.ID == uuid.Nil && c.InvitationID == uuid.Nil)):
		return errors.New("a change lacks its person or its project")
	case slices.Contains(c.From, bimplus.RoleRef{}) || slices.Contains(c.To, bimplus.RoleRef{}) || slices.Contains(c.Groups, bimplus.Group{}):
		return errors.New("a change has an empty role or group")
	}
	return nil
}

func checkSavedSkip(s *roster.Skip) error {
	if s.Reason == "" || (s.User.ID == uuid.Nil && s.User.Email == "") {
		return errors.New("a skip lacks its person or its reason")
	}
	return nil
}

func checkSavedWarning(w *roster.Warning) error {
	if w.Kind == "" || w.Message == "" {
		return errors.New("a warning lacks its kind or its message")
	}
	return nil
}
