package main

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/right"
)

// This file reads, checks and compares the rights that "roles set" is given.

// A rightSeparator is a comma before a right, or at the end. Any other comma is part of a layer's name.
var rightSeparator = regexp.MustCompile(`,\s*(\w+/|$)`)

// parseRights reads the rights of a role. They may have the commas that "bimplus roles" prints.
func parseRights(role string, args []string) (grants []bimplus.Grant, err error) {
	if g, err := right.Parse(role); err == nil && g.Access != "" {
		return nil, ui.Usagef("%q is a right: put the role's name before the rights", role)
	}
	for _, arg := range args {
		for word := range strings.Lines(rightSeparator.ReplaceAllString(arg, "\n$1")) {
			if word = strings.TrimSpace(word); word == "" {
				continue
			}
			g, err := right.Parse(word)
			if err != nil && !strings.Contains(word, "/") {
				return nil, ui.Usagef("%s; a name with spaces needs quotes", ui.ErrorLine(err))
			} else if err != nil {
				return nil, ui.UsageError(ui.ErrorLine(err))
			}
			grants = append(grants, g)
		}
	}
	if len(grants) == 0 {
		return nil, ui.Usagef("give at least one right")
	}
	return grants, nil
}

// withRightsOf returns the catalog with the rights that the roles have, and with the roles' spelling of
// them. A catalog may lack the layers, and has its names in lower case.
func withRightsOf(catalog bimplus.Catalog, roles teamRoles) bimplus.Catalog {
	catalog = slices.Clone(catalog)
	for _, role := range roles {
		for _, res := range role.Resources {
			if res.ID == uuid.Nil {
				continue
			}
			i := slices.IndexFunc(catalog, func(t bimplus.ResourceType) bool { return t.ID == res.ID || strings.EqualFold(t.Name, res.Name) })
			if i < 0 {
				levels := []bimplus.Access{bimplus.AccessView, bimplus.AccessEdit, bimplus.AccessAdmin}
				i, catalog = len(catalog), append(catalog, bimplus.ResourceType{ID: res.ID, Name: res.Name, Access: levels})
			}
			for _, held := range res.RightsAccess {
				rights := slices.Clone(catalog[i].Rights)
				j := slices.IndexFunc(rights, func(r bimplus.Right) bool { return strings.EqualFold(r.Name, held.Name) })
				if j < 0 {
					j, rights = len(rights), append(rights, bimplus.Right{ID: held.ID})
				}
				rights[j].Name, catalog[i].Rights = held.Name, rights
			}
		}
	}
	return catalog
}

// resolveRights is [bimplus.Catalog.Resources] with suggestions. It takes the catalog's spelling of a
// name, unless that is all in lower case.
func resolveRights(catalog bimplus.Catalog, grants []bimplus.Grant) ([]bimplus.Resource, error) {
	var known []bimplus.Grant
	for _, t := range catalog {
		for _, r := range t.Rights {
			known = append(known, bimplus.Grant{Resource: t.Name, Right: r.Name})
		}
	}
	const advice = `Nothing was changed. "bimplus rights" lists the rights and their levels.`
	grants = slices.Clone(grants)
	for i, g := range grants {
		j := slices.IndexFunc(known, func(k bimplus.Grant) bool { return isSameRight(k, g) })
		if j < 0 {
			if suggestion := didYouMean(rightName(g), known, rightName); suggestion != "" {
				return nil, ui.WithAdvice(fmt.Errorf("no right %q%s", rightName(g), suggestion), advice)
			}
			continue // the error of Resources lists what there is
		}
		if grants[i].Resource = known[j].Resource; known[j].Right != strings.ToLower(known[j].Right) {
			grants[i].Right = known[j].Right
		}
		if _, err := catalog.Resources(g); err != nil && g.Access == "" {
			return nil, ui.WithAdvice(fmt.Errorf("the right %s needs a level, as in %[1]s:View", rightName(g)), advice)
		}
	}
	resources, err := catalog.Resources(grants...)
	if err != nil {
		return nil, ui.WithAdvice(err, advice)
	}
	return resources, nil
}

func rightName(g bimplus.Grant) string { return g.Resource + "/" + g.Right }

// isSameRight reports whether two grants are of the same right, whatever their levels.
func isSameRight(a, b bimplus.Grant) bool {
	a.Access, b.Access = bimplus.AccessView, bimplus.AccessView
	return a.Covers(b)
}

func sameGrants(a, b []bimplus.Grant) bool { return len(grantChanges(a, b)) == 0 }

// grantChanges returns a line for each right that is added, removed, or at another level.
func grantChanges(before, after []bimplus.Grant) (lines []string) {
	levels := func(grants []bimplus.Grant, g bimplus.Grant) string {
		held := slices.DeleteFunc(slices.Clone(grants), func(other bimplus.Grant) bool { return !isSameRight(other, g) })
		return ui.Join(held, func(g bimplus.Grant) string { return cmp.Or(string(g.Access), "no level") })
	}
	all := slices.Concat(before, after)
	for i, g := range all {
		if slices.ContainsFunc(all[:i], func(earlier bimplus.Grant) bool { return isSameRight(earlier, g) }) {
			continue
		}
		was, is := levels(before, g), levels(after, g)
		isSwitch := g.Access != "" && !strings.Contains(right.Format(g), ":")
		switch {
		case was == is:
			continue
		case isSwitch && was == "":
			was, is = "off", "on"
		case isSwitch && is == "":
			was, is = "on", "off"
		}
		lines = append(lines, fmt.Sprintf("    %s: %s -> %s", rightName(g), cmp.Or(was, "none"), cmp.Or(is, "none")))
	}
	return lines
}
