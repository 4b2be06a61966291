package access

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/safejson"
	"github.com/bimplus-go/bimplus/internal/text"
)

// UnmarshalJSON reads a saved snapshot into s, which must not be in use.
// Anything but a whole and consistent snapshot of version 1, even null, is a
// [bimplus.ErrInvalidInput] that leaves s as it was. So is more than 256 MiB of
// data. Reading stops at the first bad item, and the error names it.
//
// Decode into a Snapshot, not into a pointer to one: for null, encoding/json
// sets a pointer to nil without calling this method.
func (s *Snapshot) UnmarshalJSON(data []byte) error {
	parsed, err := parseSnapshot(data)
	if err != nil {
		return fmt.Errorf("access: reading a saved snapshot: %w: %s", bimplus.ErrInvalidInput, text.Excerpt(err.Error(), 300))
	}
	*s = *parsed
	return nil
}

// rawSnapshot is a savedSnapshot whose lists are not decoded yet, so that each
// item can be checked before the next one takes memory.
// The raw types embed no unexported type, because its name would appear in errors.
type rawSnapshot struct {
	Version   int             `json:"version"`
	Team      string          `json:"team"`
	LoadedAt  savedTime       `json:"loadedAt"`
	Partial   *bool           `json:"partial"`
	People    json.RawMessage `json:"people"`
	Outsiders json.RawMessage `json:"outsiders"`
	Roles     json.RawMessage `json:"roles"`
	Projects  json.RawMessage `json:"projects"`
	Unread    json.RawMessage `json:"unread"`
}

// A savedTime refuses a long text, which a failed parse would copy many times.
type savedTime struct{ time.Time }

func (t *savedTime) UnmarshalJSON(data []byte) error {
	if len(data) > 64 {
		return errors.New(`"loadedAt" is too long to be a time`)
	}
	return t.Time.UnmarshalJSON(data)
}

type rawRole struct {
	bimplus.RoleRef
	Grants  []rawGrant `json:"grants"`
	Missing bool       `json:"missing"`
}

// rawGrant tells a right with an empty name, which a server may send, from "{}".
type rawGrant struct {
	bimplus.Grant
	Right *string `json:"right"`
}

type rawProject struct {
	bimplus.Project
	Members json.RawMessage `json:"members"`
}

func parseSnapshot(data []byte) (*Snapshot, error) {
	in, err := parseHeader(data)
	if err != nil {
		return nil, err
	}
	userIDs, projectIDs := idSet{}, idSet{}
	people, err := safejson.List("people", in.People, safejson.Unmarshal, func(m *bimplus.TeamMember) error {
		return cmp.Or(userIDs.add("person", m.User.ID), required(`a person's "member_status"`, m.Status != ""))
	})
	if err != nil {
		return nil, err
	}
	outsiders, err := safejson.List("outsiders", in.Outsiders, safejson.Unmarshal, func(u *bimplus.User) error { return userIDs.add("person", u.ID) })
	if err != nil {
		return nil, err
	}
	roles, err := parseRoles(in.Roles)
	if err != nil {
		return nil, err
	}
	var projects []bimplus.Project
	members := map[uuid.UUID][]savedMember{}
	_, err = safejson.List("projects", in.Projects, json.Unmarshal, func(p *rawProject) (err error) {
		if err := cmp.Or(projectIDs.add("project", p.ID), required(`a project's "members"`, isPresent(p.Members))); err != nil {
			return err
		}
		projects = append(projects, p.Project)
		members[p.ID], err = parseMembers(p, userIDs, roles)
		return err
	})
	if err != nil {
		return nil, err
	}
	unread, err := safejson.List("unread", in.Unread, safejson.Unmarshal, func(p *bimplus.Project) error {
		return cmp.Or(projectIDs.add("project", p.ID), required(`"partial": true, although a project is unread`, *in.Partial))
	})
	if err != nil {
		return nil, err
	}

	s := newSnapshot(metadata{in.Team, in.LoadedAt.UTC(), !*in.Partial}, people, projects, roles)
	s.unread = slices.SortedFunc(slices.Values(unread), compareProjects)
	for _, user := range outsiders {
		s.addPerson(user)
	}
	for projectID, list := range members {
		for _, m := range list {
			s.addMember(memberKey{s.personByID[m.User].index, s.projectIndex[projectID]}, m.Roles)
		}
	}
	return s, nil
}

// parseHeader decodes and checks everything but the items of the lists.
func parseHeader(data []byte) (*rawSnapshot, error) {
	if len(data) > safejson.MaxBytes {
		return nil, safejson.ErrTooLarge
	}
	var in rawSnapshot
	if err := json.Unmarshal(data, &in); err != nil {
		// Report a wrong version first, because another version may have any structure.
		var head struct {
			Version int `json:"version"`
		}
		if json.Unmarshal(data, &head) == nil && head.Version != formatVersion {
			return nil, checkVersion(head.Version)
		}
		return nil, fmt.Errorf("it is not a snapshot: %w", safejson.Describe("", err))
	}
	return &in, cmp.Or(
		checkVersion(in.Version),
		required(`"team"`, in.Team != ""),
		required(`"loadedAt"`, !in.LoadedAt.IsZero()),
		required(`"partial"`, in.Partial != nil),
		required(`"people"`, isPresent(in.People)),
		required(`"outsiders"`, isPresent(in.Outsiders)),
		required(`"roles"`, isPresent(in.Roles)),
		required(`"projects"`, isPresent(in.Projects)),
	)
}

func checkVersion(version int) error {
	switch version {
	case formatVersion:
		return nil
	case 0:
		return errors.New(`it is not a snapshot: it has no "version"`)
	}
	return fmt.Errorf("it has version %d, and this release reads only version %d; use the release that saved it", version, formatVersion)
}

func parseRoles(array json.RawMessage) (map[uuid.UUID]*role, error) {
	roles, ids := map[uuid.UUID]*role{}, idSet{}
	_, err := safejson.List("roles", array, safejson.Unmarshal, func(r *rawRole) error {
		if err := cmp.Or(ids.add("role", r.ID), required(`a role's "grants"`, r.Grants != nil)); err != nil {
			return err
		}
		if r.Missing && len(r.Grants) > 0 {
			return fmt.Errorf("role %s is marked as missing, but has grants", r.ID)
		}
		grants := make([]bimplus.Grant, len(r.Grants))
		for i, g := range r.Grants {
			if g.Right == nil {
				return required(`a grant's "right"`, false)
			}
			grants[i] = bimplus.Grant{Resource: g.Resource, Right: *g.Right, Access: g.Access}
		}
		roles[r.ID] = newRole(r.RoleRef, grants)
		roles[r.ID].missing = r.Missing
		return nil
	})
	return roles, err
}

func parseMembers(p *rawProject, people idSet, roles map[uuid.UUID]*role) ([]savedMember, error) {
	listed := idSet{}
	return safejson.List("projects.members", p.Members, safejson.Unmarshal, func(m *savedMember) error {
		if err := m.check(people, listed, roles); err != nil {
			return fmt.Errorf("member %s of project %.60q %w", m.User, p.Name, err)
		}
		listed[m.User] = true
		return nil
	})
}

// check compares a member with the snapshot's people and roles, and with the
// members that are listed before it.
func (m *savedMember) check(people, listed idSet, roles map[uuid.UUID]*role) error {
	switch {
	case !people[m.User]:
		return errors.New("is not among its people")
	case listed[m.User]:
		return errors.New("is listed twice")
	case m.Roles == nil:
		return errors.New(`has no "roles"`)
	}
	seen := idSet{}
	for _, id := range m.Roles {
		if roles[id] == nil {
			return fmt.Errorf("holds role %s, which is not among its roles", id)
		}
		if seen[id] {
			return fmt.Errorf("holds role %s twice", id)
		}
		seen[id] = true
	}
	return nil
}

type idSet map[uuid.UUID]bool

// add refuses an id that is zero, or already in the set.
func (set idSet) add(what string, id uuid.UUID) error {
	switch {
	case id == uuid.Nil:
		return fmt.Errorf("a %s has no id", what)
	case set[id]:
		return fmt.Errorf("a %s is listed twice", what)
	}
	set[id] = true
	return nil
}

func isPresent(value json.RawMessage) bool { return len(value) > 0 && string(value) != "null" }

func required(what string, present bool) error {
	if present {
		return nil
	}
	return fmt.Errorf("it lacks %s", what)
}
