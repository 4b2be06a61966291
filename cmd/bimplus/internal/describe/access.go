// Package describe puts access into words. The tables of "who" and the report
// both use it, so that they give the same answer. All of its text is safe to print.
package describe

import (
	"cmp"
	"slices"
	"strings"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/internal/text"
	"github.com/bimplus-go/bimplus/right"
)

// A Level is the highest access to a project itself. Each includes those before it.
type Level int

// The levels.
const (
	None Level = iota
	View
	Edit
	Admin
)

// String returns the level's one word.
func (l Level) String() string { return [...]string{"none", "view", "edit", "admin"}[l] }

// Access is what someone's roles give in a project.
type Access struct {
	Level Level
	// Note has the rights that the level does not tell of, such as "may also
	// edit the room model" or "may not download documents". It may be empty.
	Note string
}

// String returns the level and the note, as in "view; may also edit the room model".
func (a Access) String() string { return joinNonEmpty("; ", a.Level.String(), a.Note) }

// Rights returns the access that a role with these rights gives.
func Rights(grants []bimplus.Grant) Access {
	var level Level
	allowed := access.AllowedBy(grants)
	switch {
	case slices.Contains(allowed, access.AdminProject):
		level = Admin
	case slices.Contains(allowed, access.EditProject):
		level = Edit
	case slices.Contains(allowed, access.ViewProject):
		level = View
	}
	var may, mayNot []string
	for _, a := range extraActions {
		if level < a.includedIn && slices.Contains(allowed, a.action) {
			may = append(may, a.words)
		}
	}
	for _, g := range otherRights(grants) {
		if words := lookUp(deniedRights, g); words != "" {
			mayNot = append(mayNot, words)
		} else {
			may = append(may, rightInWords(g))
		}
	}
	verb := "may also "
	if level == None {
		verb = "may "
	}
	return Access{level, joinNonEmpty("; ", list(verb, may, "and"), list("may not ", mayNot, "or"))}
}

// extraActions lists the actions that a role can have apart from its level.
var extraActions = []struct {
	action     access.Action
	includedIn Level
	words      string
}{
	{access.ViewAllModels, View, "view all models"},
	{access.CreateModel, Admin, "create models"},
	{access.DeleteProject, Admin, "delete the project"},
	{access.CreateProject, Admin + 1, "create projects"},
}

// otherRights returns the rights that stand for none of the actions, each once
// and at its highest level. It leaves out a right of an unknown level, which grants nothing.
func otherRights(grants []bimplus.Grant) (other []bimplus.Grant) {
	for _, g := range grants {
		covered := slices.ContainsFunc(other, func(kept bimplus.Grant) bool { return kept.Covers(g) })
		if g.Covers(g) && !covered && len(access.AllowedBy([]bimplus.Grant{g})) == 0 {
			other = append(slices.DeleteFunc(other, g.Covers), g)
		}
	}
	return other
}

// These tables give words for the vendor's rights. The level of a right takes
// the place of LEVEL, and so a key with a level has the lowest one.
var (
	knownRights = map[bimplus.Grant]string{
		right.Layer("RoomModel", bimplus.AccessView):       "LEVEL the room model",
		right.FreeAttribute(bimplus.AccessView):            "LEVEL free attributes",
		right.FreeAttributeGroup(bimplus.AccessView):       "LEVEL groups of free attributes",
		right.AttributeTemplate(bimplus.AccessView):        "LEVEL attribute templates",
		right.ProjectAttributeTemplate(bimplus.AccessView): "LEVEL project attribute templates",
		right.TeamMembership(bimplus.AccessView):           "LEVEL the team's membership",
		right.DocumentShare:                                "share documents",
		right.DocumentUpdate:                               "update documents",
		right.DocumentDelete:                               "delete documents",
	}
	deniedRights = map[bimplus.Grant]string{
		right.DocumentViewDenied:     "view documents",
		right.DocumentDownloadDenied: "download documents",
	}
)

func lookUp(table map[bimplus.Grant]string, g bimplus.Grant) string {
	for known, words := range table {
		if g.Covers(known) {
			return words
		}
	}
	return ""
}

// rightInWords returns a phrase that can follow "may". A right whose meaning we
// do not know appears as "bimplus roles" prints it.
func rightInWords(g bimplus.Grant) string {
	level := strings.ToLower(string(g.Access))
	if level == "admin" {
		level = "act as admin of"
	}
	fallback := "use the right " + right.Format(g)
	if g.Covers(right.Layer(g.Right, bimplus.AccessView)) {
		fallback = level + " the layer " + text.Line(g.Right)
	}
	return cmp.Or(strings.Replace(lookUp(knownRights, g), "LEVEL", level, 1), fallback)
}

// list returns a phrase such as "may a, b and c", or "" if there are no items.
func list(prefix string, items []string, conjunction string) string {
	last := len(items) - 1
	if last < 0 {
		return ""
	}
	return prefix + joinNonEmpty(" "+conjunction+" ", strings.Join(items[:last], ", "), items[last])
}

func joinNonEmpty(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), separator)
}
