package ui

import (
	"slices"
	"strings"
	"time"

	"github.com/bimplus-go/bimplus/access"
)

// actionNames lists the actions from the least to the most powerful.
var actionNames = []struct {
	action access.Action
	name   string
}{
	{access.ViewProject, "view"},
	{access.ViewAllModels, "view all models"},
	{access.EditProject, "edit"},
	{access.CreateModel, "create models"},
	{access.AdminProject, "admin"},
	{access.DeleteProject, "delete"},
	{access.CreateProject, "create projects"},
}

// FormatActions names the actions, from the least to the most powerful.
func FormatActions(allowed []access.Action) string {
	var names []string
	for _, known := range actionNames {
		if slices.Contains(allowed, known.action) {
			names = append(names, known.name)
		}
	}
	return strings.Join(names, ", ")
}

// Join returns the items' names, separated by commas.
func Join[T any](items []T, name func(T) string) string {
	names := make([]string, len(items))
	for i, item := range items {
		names[i] = name(item)
	}
	return strings.Join(names, ", ")
}

// FormatTime formats t in the local time zone.
func FormatTime(t time.Time) string { return t.Local().Format("2 January 2006, 15:04") }
