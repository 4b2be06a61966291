package ui

import (
	"slices"
	"strings"
	"time"

	"github.com/bimplus-go/bimplus/access"
)

// How values are put into words.

// actionNames has the actions from the least to the most powerful.
var actionNames = []struct {
	action access.Action
	name   string
}{
	{access.ViewProject, "view"},
	{access.ViewAllModels, "view all models"},
	{access.EditProject, "edit"},
	{access.CreateModel, "create models"},
	{access.AdminProject, "administer"},
	{access.DeleteProject, "delete"},
	{access.CreateProject, "create projects"},
}

func FormatActions(allowed []access.Action) string {
	var names []string
	for _, known := range actionNames {
		if slices.Contains(allowed, known.action) {
			names = append(names, known.name)
		}
	}
	return strings.Join(names, ", ")
}

// FormatLevel sums up a person's access in a word. Unusual roles get their actions spelt out.
func FormatLevel(allowed []access.Action) string {
	switch {
	case slices.Contains(allowed, access.AdminProject):
		return "admin"
	case len(allowed) == 0:
		return "none"
	case slices.Contains(allowed, access.ViewProject): // which includes viewing all models
		allowed = slices.DeleteFunc(slices.Clone(allowed), func(a access.Action) bool {
			return a == access.ViewAllModels || (a == access.ViewProject && slices.Contains(allowed, access.EditProject))
		})
	}
	return FormatActions(allowed)
}

func Join[T any](items []T, name func(T) string) string {
	names := make([]string, len(items))
	for i, item := range items {
		names[i] = name(item)
	}
	return strings.Join(names, ", ")
}

// FormatTime gives a moment in local time.
func FormatTime(t time.Time) string { return t.Local().Format("2 January 2006, 15:04") }
