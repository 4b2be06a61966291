package bimplustest

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/google/uuid"
)

type resourceJSON struct {
	ID           uuid.UUID         `json:"id,omitzero"`
	Name         string            `json:"resource"`
	Rights       []string          `json:"rights"`
	RightsAccess []rightAccessJSON `json:"rightsAccess,omitzero"`
}

type rightAccessJSON struct {
	ID     uuid.UUID `json:"id"`
	Name   string    `json:"name"`
	Access string    `json:"access"`
}

func (s *Server) listRights(req *request) response {
	excluded := func(name string) bool {
		return req.queryIs(strings.ToLower(strings.TrimPrefix(name, legacyPrefix)), "false")
	}
	if s.legacy {
		return response{http.StatusOK, slices.DeleteFunc(slices.Clone(legacyCatalog), func(e legacyCatalogEntry) bool { return excluded(e.Name) })}
	}
	return response{http.StatusOK, slices.DeleteFunc(s.catalog(), func(e catalogEntry) bool { return excluded(e.Name) })}
}

// numberedLevels turns "MEP: 2" into "MEPEdit", as the vendor's responses do.
var numberedLevels = strings.NewReplacer(": 1", "View", ": 2", "Edit", ": 3", "Admin")

// checkResources validates a role's resources, and returns them as they are stored. It does not
// check the names in "rights", because the vendor's own examples use some that no catalog has.
func (s *Server) checkResources(resources []resourceJSON, requireRightsAccess bool) ([]resourceJSON, error) {
	var stored []resourceJSON
	for _, res := range resources {
		if s.legacy {
			res.ID, res.RightsAccess = uuid.Nil, nil
		}
		var err error
		switch {
		case res.RightsAccess != nil:
			err = checkAgainstCatalog(s.catalog(), res)
		case requireRightsAccess:
			err = errors.New("rightsAccess is mandatory")
		case res.Rights == nil:
			err = errors.New("rights is mandatory")
		case !s.knowsResource(res.Name):
			err = errors.New("not in the catalog")
		}
		if err != nil {
			return nil, fmt.Errorf("resource %q: %w", res.Name, err)
		}
		rights := make([]string, len(res.Rights))
		for i, name := range res.Rights {
			rights[i] = numberedLevels.Replace(name)
		}
		res.Rights = rights
		stored = append(stored, res)
	}
	return stored, nil
}

func (s *Server) knowsResource(name string) bool {
	return slices.ContainsFunc(legacyCatalog, func(e legacyCatalogEntry) bool {
		return strings.EqualFold(e.Name, name) || (!s.legacy && strings.EqualFold(e.Name, legacyPrefix+name))
	})
}

func checkAgainstCatalog(catalog []catalogEntry, res resourceJSON) error {
	i := slices.IndexFunc(catalog, func(e catalogEntry) bool { return e.ID == res.ID && strings.EqualFold(e.Name, res.Name) })
	if i < 0 {
		return fmt.Errorf("not in the catalog with id %s", res.ID)
	}
	for _, right := range res.RightsAccess {
		if name := catalog[i].Rights[right.ID.String()]; name == "" || !strings.EqualFold(name, strings.ReplaceAll(right.Name, "_", "")) {
			return fmt.Errorf("no right %q with id %s", right.Name, right.ID)
		}
		if !slices.Contains(catalog[i].Access, right.Access) {
			return fmt.Errorf("no access level %q", right.Access)
		}
	}
	return nil
}
