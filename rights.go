package bimplus

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/google/uuid"
)

// Catalog lists the rights that a team's roles can have.
type Catalog []ResourceType

// ResourceType is a resource, its rights, and the levels that they can have.
// A legacy server gives no ids and no levels.
type ResourceType struct {
	ID     uuid.UUID
	Name   string
	Rights []Right // in the order of the response
	Access []Access
}

// Right is an entry of the [Catalog].
type Right struct {
	ID   uuid.UUID `json:"id,omitzero"`
	Name string    `json:"name"`
}

// ListRightsOptions leaves resources out of the [Catalog].
type ListRightsOptions struct {
	ExcludeProject              bool
	ExcludeGlobal               bool
	ExcludeDocument             bool
	ExcludeGlobalFreeAttributes bool
	ExcludeLayer                bool
}

// ListRights returns the team's catalog of rights. opts may be nil.
//
// Route: GET /{team}/rights
func (c *Client) ListRights(ctx context.Context, opts *ListRightsOptions) (Catalog, error) {
	return getList(ctx, c, request{path: "rights", query: opts.query()}, func(t *ResourceType) error {
		if t.Name == "" {
			return errors.New("a resource has no name")
		}
		return nil
	})
}

func (o *ListRightsOptions) query() url.Values {
	if o == nil {
		return nil
	}
	q := url.Values{}
	for name, excluded := range map[string]bool{
		"project":              o.ExcludeProject,
		"global":               o.ExcludeGlobal,
		"document":             o.ExcludeDocument,
		"globalfreeattributes": o.ExcludeGlobalFreeAttributes,
		"layer":                o.ExcludeLayer,
	} {
		if excluded {
			q.Set(name, "false")
		}
	}
	return q
}

type resourceTypeJSON struct {
	ID     uuid.UUID `json:"id,omitzero"`
	Name   string    `json:"resource"`
	Rights rightList `json:"rights,omitzero"`
	Access []Access  `json:"access,omitzero"`
}

// MarshalJSON writes the API's form.
func (t ResourceType) MarshalJSON() ([]byte, error) {
	return json.Marshal(resourceTypeJSON{t.ID, t.Name, t.Rights, t.Access})
}

// UnmarshalJSON reads the form of any generation.
func (t *ResourceType) UnmarshalJSON(data []byte) error {
	var wire resourceTypeJSON
	if err := json.Unmarshal(data, &wire); err != nil {
		return err
	}
	*t = ResourceType{wire.ID, wire.Name, wire.Rights, wire.Access}
	return nil
}

// A rightList is an object from id to name, or a legacy array of names. A map
// would lose the order.
type rightList []Right

func (l rightList) MarshalJSON() ([]byte, error) {
	withIDs := slices.ContainsFunc(l, func(r Right) bool { return r.ID != uuid.Nil })
	items := make([][]byte, len(l))
	for i, right := range l {
		name, err := json.Marshal(right.Name)
		if err != nil {
			return nil, err
		}
		items[i] = name
		if withIDs {
			items[i] = fmt.Appendf(nil, `"%s":%s`, right.ID, name)
		}
	}
	if withIDs {
		return fmt.Appendf(nil, "{%s}", bytes.Join(items, []byte(","))), nil
	}
	return fmt.Appendf(nil, "[%s]", bytes.Join(items, []byte(","))), nil
}

func (l *rightList) UnmarshalJSON(data []byte) error {
	dec := json.NewDecoder(bytes.NewReader(data))
	open, err := dec.Token()
	if err != nil || open == nil {
		return err
	}
	if open != json.Delim('{') && open != json.Delim('[') {
		return errors.New("rights is neither an object nor an array")
	}
	*l = rightList{}
	for dec.More() {
		var right Right
		if open == json.Delim('{') {
			key, err := dec.Token()
			if err != nil {
				return err
			}
			if right.ID, err = uuid.Parse(fmt.Sprint(key)); err != nil {
				return fmt.Errorf("id of a right: %w", err)
			}
		}
		if err := dec.Decode(&right.Name); err != nil {
			return fmt.Errorf("name of a right: %w", err)
		}
		*l = append(*l, right)
	}
	return nil
}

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
		resourceID, right, err := c.resolve(g)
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
			g.Resource, joinNames(c, func(t ResourceType) string { return t.Name }))
	}
	t = c[i]
	j := t.index(g.Right)
	if j < 0 {
		return t, right, invalid("no right %q on resource %s (it has %s)",
			g.Right, quote(t.Name), joinNames(t.Rights, func(r Right) string { return r.Name }))
	}
	return t, t.Rights[j], nil
}

func (c Catalog) index(resource string) int {
	return slices.IndexFunc(c, func(t ResourceType) bool { return sameResource(t.Name, resource) })
}

func (t ResourceType) index(right string) int {
	return slices.IndexFunc(t.Rights, func(r Right) bool { return sameRight(r.Name, right) })
}

// level returns the catalog's spelling of a level. An empty level means the
// resource's only one.
func (t ResourceType) level(wanted Access) (Access, error) {
	for _, a := range t.Access {
		if strings.EqualFold(string(a), string(wanted)) || (wanted == "" && len(t.Access) == 1) {
			return a, nil
		}
	}
	return "", invalid("no access level %q on resource %s (it has %s)",
		wanted, quote(t.Name), joinNames(t.Access, func(a Access) string { return string(a) }))
}

// resolve returns the ids and the level to send for g.
func (c Catalog) resolve(g Grant) (resourceID uuid.UUID, right RightAccess, err error) {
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

// withRightsOf adds the rights that the roles have and the catalog lacks. It may
// modify c. A resource that it adds has only the level Edit, unless it is Layer or a
// role holds one of its rights at View or Admin.
func (c Catalog) withRightsOf(roles []Role) Catalog {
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

// rightsEntry returns a right's entry in Rights, as in the vendor's examples.
func (r *Resource) rightsEntry(right RightAccess) string {
	if sameResource(r.Name, "Project") || sameResource(r.Name, "GlobalFreeAttributes") {
		return right.Name + string(right.Access)
	}
	return right.Name
}

// add adds a right to both Rights and RightsAccess, or raises its level.
func (r *Resource) add(right RightAccess) {
	name := r.rightsEntry(right)
	i := slices.IndexFunc(r.RightsAccess, func(held RightAccess) bool { return held.ID == right.ID })
	if i < 0 {
		r.Rights, r.RightsAccess = append(r.Rights, name), append(r.RightsAccess, right)
	} else if right.Access.rank() > r.RightsAccess[i].Access.rank() {
		r.Rights[i], r.RightsAccess[i] = name, right
	}
}
