package right

import (
	"fmt"
	"strings"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/text"
)

// Parse reads a right in the form "Layer/MEP:Edit". The level may be left out.
// A switch, such as "Global/AllModels", then equals its variable, and any other
// right has no level.
//
// A wrong form or level is a [bimplus.ErrInvalidInput]. Names are not checked
// here, because a team may have rights that this package lacks. The calls that
// change a role check them against the team's catalog.
func Parse(s string) (bimplus.Grant, error) {
	resource, name, _ := strings.Cut(s, "/")
	level, hasLevel := "", false
	if i := strings.LastIndexByte(name, ':'); i >= 0 {
		name, level, hasLevel = name[:i], strings.TrimSpace(name[i+1:]), true
	}
	resource, name = strings.TrimSpace(resource), strings.TrimSpace(name)
	switch {
	case resource == "" || name == "" || text.Line(resource+name) != resource+name:
		return bimplus.Grant{}, fmt.Errorf(`%w: %q is not a right: write it like "Layer/MEP:Edit" or "Global/AllModels"`, bimplus.ErrInvalidInput, s)
	case !hasLevel && hasSwitches(resource):
		return switchGrant(resource, name), nil
	case !hasLevel:
		return levelGrant(resource, name, ""), nil
	}
	for _, known := range []bimplus.Access{bimplus.AccessView, bimplus.AccessEdit, bimplus.AccessAdmin} {
		if strings.EqualFold(level, string(known)) {
			return levelGrant(resource, name, known), nil
		}
	}
	return bimplus.Grant{}, fmt.Errorf("%w: right %q has the level %q: give View, Edit or Admin", bimplus.ErrInvalidInput, s, level)
}

// Format writes a right in the form that [Parse] reads, as one line that is safe to print.
func Format(g bimplus.Grant) string {
	s := g.Resource + "/" + g.Right
	if g.Access != "" && (g.Access != bimplus.AccessEdit || !hasSwitches(g.Resource) || strings.Contains(g.Right, ":")) {
		s += ":" + string(g.Access)
	}
	return text.Line(s)
}

func hasSwitches(resource string) bool {
	return strings.EqualFold(resource, global) || strings.EqualFold(resource, document)
}
