package bimplus

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Grant is one right at one level, in the same form whichever generation of
// the API it came from: "UserRightLayer" with "MEP: 2" is {Layer, MEP, Edit}.
// Servers differ in spelling, so compare with [Grant.Covers], not ==.
type Grant struct {
	Resource string `json:"resource"`
	Right    string `json:"right"`
	Access   Access `json:"access,omitempty"`
}

// Grants returns the role's own rights, without its parent's or its
// children's. A right that is only on or off has the level [AccessEdit].
func (r Role) Grants() []Grant {
	var grants []Grant
	for _, res := range r.Resources {
		resource := resourceName(res.Name)
		for _, right := range res.RightsAccess {
			grants = append(grants, Grant{resource, right.Name, right.Access.canonical()})
		}
		if res.RightsAccess != nil {
			continue
		}
		for _, name := range res.Rights {
			if right, level := splitLevel(strings.TrimSpace(name)); right != "" {
				grants = append(grants, Grant{resource, withoutUnderscores(right), level})
			}
		}
	}
	return grants
}

// Covers reports whether g is the wanted right, at the wanted level or above.
// A wanted Grant with no Access means any level. Names compare without regard
// to case or underscores. It does not allocate.
func (g Grant) Covers(wanted Grant) bool {
	need := 1
	if wanted.Access != "" {
		need = wanted.Access.rank()
	}
	return need > 0 && g.Access.rank() >= need && sameResource(g.Resource, wanted.Resource) && sameRight(g.Right, wanted.Right)
}

func sameResource(a, b string) bool { return strings.EqualFold(resourceName(a), resourceName(b)) }

// sameRight ignores case and underscores. It builds no new strings, so that Covers does not allocate.
func sameRight(a, b string) bool {
	if strings.EqualFold(a, b) {
		return true
	}
	isPadding := func(r rune) bool { return r == '_' || unicode.IsSpace(r) }
	a, b = strings.TrimFunc(a, isPadding), strings.TrimFunc(b, isPadding)
	for a != "" && b != "" {
		_, i := utf8.DecodeRuneInString(a)
		_, j := utf8.DecodeRuneInString(b)
		if !strings.EqualFold(a[:i], b[:j]) {
			return false
		}
		a, b = strings.TrimLeft(a[i:], "_"), strings.TrimLeft(b[j:], "_")
	}
	return a == b
}

func withoutUnderscores(right string) string {
	return strings.TrimSpace(strings.ReplaceAll(right, "_", ""))
}

// resourceName drops the legacy prefix.
func resourceName(name string) string {
	const prefix = "UserRight"
	name = strings.TrimSpace(name)
	if len(name) > len(prefix) && strings.EqualFold(name[:len(prefix)], prefix) {
		return name[len(prefix):]
	}
	return name
}

// splitLevel reads a level from the end of a right's name, as in "MEP: 2",
// "MEPEdit" and "Project_Edit".
func splitLevel(name string) (string, Access) {
	if i := strings.LastIndexByte(name, ':'); i >= 0 {
		level := strings.TrimSpace(name[i+1:])
		if len(level) == 1 && '1' <= level[0] && level[0] <= '3' {
			return name[:i], levels[level[0]-'1']
		}
		return name[:i], Access(level).canonical()
	}
	for _, level := range levels {
		i := len(name) - len(level)
		if i <= 0 || !strings.EqualFold(name[i:], string(level)) {
			continue
		}
		// The level must be a word of its own: "DesignReview" has none.
		if name[i] == level[0] || name[i-1] == '_' || !strings.ContainsFunc(name, unicode.IsUpper) {
			return name[:i], level
		}
	}
	return name, AccessEdit
}
