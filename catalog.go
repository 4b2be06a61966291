package bimplus

import (
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus/internal/text"
)

// Resources turns grants into the Resources of a [RoleInput]. Ids come from
// the catalog and spelling from you. Access may be left empty where a resource
// has one level only, and a right given twice gets the higher level.
//
// An unknown resource, right or level is an [ErrInvalidInput] that lists the
// valid ones. So is a legacy catalog, which has no ids: for such a server,
// write the [Resource] values yourself.
func (c Catalog) Resources(grants ...Grant) ([]Resource, error) {
	if len(c) > 0 && !slices.ContainsFunc(c, func(t ResourceType) bool { return t.ID != uuid.Nil }) {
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

func (c Catalog) lookUp(g Grant) (resourceID uuid.UUID, right RightAccess, err error) {
	i := slices.IndexFunc(c, func(t ResourceType) bool { return sameResource(t.Name, g.Resource) })
	if i < 0 {
		return uuid.Nil, right, invalid("no resource %q in the catalog (it has %s)",
			g.Resource, list(c, func(t ResourceType) string { return t.Name }))
	}
	t := c[i]
	j := slices.IndexFunc(t.Rights, func(r Right) bool { return sameRight(r.Name, g.Right) })
	if j < 0 {
		return uuid.Nil, right, invalid("no right %q on resource %q (it has %s)",
			g.Right, t.Name, list(t.Rights, func(r Right) string { return r.Name }))
	}
	if t.ID == uuid.Nil || t.Rights[j].ID == uuid.Nil {
		return uuid.Nil, right, invalid("the catalog has no id for right %q on resource %q", g.Right, t.Name)
	}
	if g.Access == "" && len(t.Access) == 1 {
		g.Access = t.Access[0]
	}
	k := slices.IndexFunc(t.Access, func(a Access) bool { return strings.EqualFold(string(a), string(g.Access)) })
	if k < 0 {
		return uuid.Nil, right, invalid("no access level %q on resource %q (it has %s)",
			g.Access, t.Name, list(t.Access, func(a Access) string { return string(a) }))
	}
	return t.ID, RightAccess{t.Rights[j].ID, strings.TrimSpace(g.Right), t.Access[k]}, nil
}

// add keeps Rights in step with RightsAccess, spelled as in the vendor's examples.
func (r *Resource) add(right RightAccess) {
	name := right.Name
	if sameResource(r.Name, "Project") || sameResource(r.Name, "GlobalFreeAttributes") {
		name += string(right.Access)
	}
	i := slices.IndexFunc(r.RightsAccess, func(held RightAccess) bool { return held.ID == right.ID })
	if i < 0 {
		r.Rights, r.RightsAccess = append(r.Rights, name), append(r.RightsAccess, right)
	} else if right.Access.rank() > r.RightsAccess[i].Access.rank() {
		r.Rights[i], r.RightsAccess[i] = name, right
	}
}

func list[T any](items []T, name func(T) string) string {
	if len(items) == 0 {
		return "none"
	}
	names := make([]string, len(items))
	for i, item := range items {
		names[i] = name(item)
	}
	return text.Line(strings.Join(names, ", "))
}
