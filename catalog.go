package bimplus

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus/internal/text"
)

// Resources turns grants into the Resources of a [RoleInput]. It takes the ids from
// the catalog, and keeps your spelling. Access may be empty where a resource has
// only one level, and a right that is given twice gets the higher level.
//
// An unknown resource, right or level is an [ErrInvalidInput] that lists the
// valid ones. So is a legacy catalog, which has no ids: for such a server,
// write the [Resource] values yourself.
func (c Catalog) Resources(grants ...Grant) ([]Resource, error) {
	if c.isLegacy() {
		return nil, invalid(`the catalog is a legacy one, with no ids: write Resource{Name: "UserRightLayer", Rights: []string{"MEP: 2"}} instead`)
	}
	resources := []Resource{}
	for _, g := range grants {
		resourceID, right, err := c.lookUp(g)
		if err != nil {
			return nil, err
		}
		i := slices.IndexFunc(resources, func(r Resource) bool { return sameResource(r.Name, g.Resource) })
		if i < 0 {
			i = len(resources)
			resources = append(resources, Resource{ID: resourceID, Name: resourceName(g.Resource)})
		}
		resources[i].add(right)
	}
	return resources, nil
}

func (c Catalog) isLegacy() bool {
	return len(c) > 0 && !slices.ContainsFunc(c, func(t ResourceType) bool { return t.ID != uuid.Nil })
}

// find returns the catalog's entries for g's resource and right.
func (c Catalog) find(g Grant) (t ResourceType, right Right, err error) {
	i := c.index(g.Resource)
	if i < 0 {
		return t, right, invalid("no resource %q in the catalog (it has %s)",
			g.Resource, list(c, func(t ResourceType) string { return t.Name }))
	}
	t = c[i]
	j := t.index(g.Right)
	if j < 0 {
		return t, right, invalid("no right %q on resource %s (it has %s)",
			g.Right, quote(t.Name), list(t.Rights, func(r Right) string { return r.Name }))
	}
	return t, t.Rights[j], nil
}

func (c Catalog) index(resource string) int {
	return slices.IndexFunc(c, func(t ResourceType) bool { return sameResource(t.Name, resource) })
}

func (t ResourceType) index(right string) int {
	return slices.IndexFunc(t.Rights, func(r Right) bool { return sameRight(r.Name, right) })
}

// level spells a level as the catalog does. An empty one is the resource's only level.
func (t ResourceType) level(wanted Access) (Access, error) {
	for _, a := range t.Access {
		if strings.EqualFold(string(a), string(wanted)) || (wanted == "" && len(t.Access) == 1) {
			return a, nil
		}
	}
	return "", invalid("no access level %q on resource %s (it has %s)",
		wanted, quote(t.Name), list(t.Access, func(a Access) string { return string(a) }))
}

func (c Catalog) lookUp(g Grant) (resourceID uuid.UUID, right RightAccess, err error) {
	t, entry, err := c.find(g)
	if err != nil {
		return uuid.Nil, right, err
	}
	if t.ID == uuid.Nil || entry.ID == uuid.Nil {
		return uuid.Nil, right, invalid("the catalog has no id for right %q on resource %s", g.Right, quote(t.Name))
	}
	level, err := t.level(g.Access)
	return t.ID, RightAccess{entry.ID, strings.TrimSpace(g.Right), level}, err
}

// lacks reports whether the catalog has no ids for g's right.
func (c Catalog) lacks(g Grant) bool {
	t, right, _ := c.find(g)
	return t.ID == uuid.Nil || right.ID == uuid.Nil
}

// with adds the rights that only the roles have, and may change c as it does so.
// A resource that is new has switches, unless it is Layer or a role has it at
// View or Admin.
func (c Catalog) with(roles []Role) Catalog {
	listed := len(c)
	for _, role := range roles {
		for _, res := range role.Resources {
			i := c.index(res.Name)
			if i < 0 {
				i, c = len(c), append(c, ResourceType{Name: resourceName(res.Name), Access: []Access{AccessEdit}})
			}
			t := &c[i]
			t.ID = cmp.Or(t.ID, res.ID)
			for k, g := range (Role{Resources: []Resource{res}}).Grants() {
				j := t.index(g.Right)
				if j < 0 {
					j, t.Rights = len(t.Rights), append(t.Rights, Right{Name: g.Right})
				}
				if res.RightsAccess != nil {
					t.Rights[j].ID = cmp.Or(t.Rights[j].ID, res.RightsAccess[k].ID)
				}
				if i >= listed && (sameResource(t.Name, "Layer") || g.Access == AccessView || g.Access == AccessAdmin) {
					t.Access = levels[:]
				}
			}
		}
	}
	return c
}

// spell returns a right's entry in Rights, as in the vendor's examples.
func (r *Resource) spell(right RightAccess) string {
	if sameResource(r.Name, "Project") || sameResource(r.Name, "GlobalFreeAttributes") {
		return right.Name + string(right.Access)
	}
	return right.Name
}

// add keeps Rights in step with RightsAccess.
func (r *Resource) add(right RightAccess) {
	name := r.spell(right)
	i := slices.IndexFunc(r.RightsAccess, func(held RightAccess) bool { return held.ID == right.ID })
	if i < 0 {
		r.Rights, r.RightsAccess = append(r.Rights, name), append(r.RightsAccess, right)
	} else if right.Access.rank() > r.RightsAccess[i].Access.rank() {
		r.Rights[i], r.RightsAccess[i] = name, right
	}
}

// list names items for an error. A server chose them, so it keeps to a size.
func list[T any](items []T, name func(T) string) string {
	const mostShown, mostRunes = 500, 300
	if len(items) == 0 {
		return "none"
	}
	var names []string
	for _, item := range items[:min(len(items), mostShown)] {
		names = append(names, fmt.Sprintf("%.*s", mostRunes, name(item)))
	}
	if more := len(items) - len(names); more > 0 {
		names = append(names, fmt.Sprintf("and %d more", more))
	}
	return text.Line(strings.Join(names, ", "))
}

// quote is for a name that a server chose, which may have any length.
func quote(name string) string { return fmt.Sprintf("%.200q", name) }
