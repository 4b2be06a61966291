package bimplus

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"slices"

	"github.com/google/uuid"
)

// Catalog lists the rights that a team's roles can have.
type Catalog []ResourceType

// ResourceType is a resource, its rights, and the levels that they can have.
// A legacy server gives no ids and no levels.
type ResourceType struct {
	ID     uuid.UUID
	Name   string
	Rights []Right // in the order of the reply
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
