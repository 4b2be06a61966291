package access

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/text"
)

const formatVersion = 1

// savedSnapshot is the stored format. It holds what the server said, and nothing
// computed from that. Every list is required, so that a damaged file is not
// mistaken for a smaller team.
type savedSnapshot struct {
	Version   int                  `json:"version"`
	Team      string               `json:"team"`
	LoadedAt  time.Time            `json:"loadedAt"`
	Partial   *bool                `json:"partial"`
	People    []bimplus.TeamMember `json:"people"`
	Outsiders []bimplus.User       `json:"outsiders"` // on a project, but not in the team
	Roles     []savedRole          `json:"roles"`
	Projects  []savedProject       `json:"projects"`
}

type savedRole struct {
	bimplus.RoleRef
	Grants  []bimplus.Grant `json:"grants"`
	Missing bool            `json:"missing,omitempty"`
}

type savedProject struct {
	bimplus.Project
	Members []savedMember `json:"members"`
}

type savedMember struct {
	User  uuid.UUID   `json:"user"`
	Roles []uuid.UUID `json:"roles"`
}

// MarshalJSON returns the snapshot in version 1 of the format that
// docs/access.md describes. The result has names and addresses, but no token.
func (s Snapshot) MarshalJSON() ([]byte, error) {
	if s.team == "" {
		return nil, fmt.Errorf("access: %w: a zero Snapshot cannot be saved; get one from Load", bimplus.ErrInvalidInput)
	}
	out := savedSnapshot{
		Version: formatVersion, Team: s.team, LoadedAt: s.loadedAt, Partial: new(s.Partial()), People: s.People(),
		Outsiders: []bimplus.User{}, Roles: []savedRole{}, Projects: make([]savedProject, len(s.projects)),
	}
	for _, m := range s.people[s.teamSize:] {
		out.Outsiders = append(out.Outsiders, m.User)
	}
	for _, r := range s.sortedRoles() {
		out.Roles = append(out.Roles, savedRole{r.ref, append([]bimplus.Grant{}, r.grants...), r.missing})
	}
	for i, p := range s.projects {
		out.Projects[i] = savedProject{p, []savedMember{}}
	}
	for _, key := range slices.SortedFunc(maps.Keys(s.held), func(a, b memberKey) int { return cmp.Compare(a.person, b.person) }) {
		m := savedMember{s.people[key.person].User.ID, make([]uuid.UUID, len(s.held[key]))}
		for i, r := range s.held[key] {
			m.Roles[i] = r.ref.ID
		}
		out.Projects[key.project].Members = append(out.Projects[key.project].Members, m)
	}
	return json.Marshal(out)
}

// UnmarshalJSON reads a saved snapshot into s, which must not be in use.
// Anything but a whole and consistent snapshot of version 1, even null, is a
// [bimplus.ErrInvalidInput] that leaves s as it was.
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

func parseSnapshot(data []byte) (*Snapshot, error) {
	var in savedSnapshot
	if err := json.Unmarshal(data, &in); err != nil {
		return nil, describeDecodeError(data, err)
	}
	if err := cmp.Or(checkVersion(in.Version), in.checkRequired()); err != nil {
		return nil, err
	}
	roles := make(map[uuid.UUID]*role, len(in.Roles))
	for _, r := range in.Roles {
		roles[r.ID] = newRole(r.RoleRef, r.Grants)
		roles[r.ID].missing = r.Missing
	}
	projects := make([]bimplus.Project, len(in.Projects))
	for i, p := range in.Projects {
		projects[i] = p.Project
	}
	s := newSnapshot(metadata{in.Team, in.LoadedAt.UTC(), !*in.Partial}, in.People, projects, roles)
	for _, user := range in.Outsiders {
		s.addPerson(user)
	}
	if err := cmp.Or(
		checkIDs("person", s.personByID, len(in.People)+len(in.Outsiders)),
		checkIDs("project", s.projectIndex, len(in.Projects)),
		checkIDs("role", roles, len(in.Roles)),
	); err != nil {
		return nil, err
	}
	for _, p := range in.Projects {
		for _, m := range p.Members {
			if err := s.addSavedMember(s.projectIndex[p.ID], m); err != nil {
				return nil, fmt.Errorf("member %s of project %q %w", m.User, p.Name, err)
			}
		}
	}
	return s, nil
}

func (s *Snapshot) addSavedMember(project int32, m savedMember) error {
	info, known := s.personByID[m.User]
	key := memberKey{info.index, project}
	switch {
	case !known:
		return errors.New("is not among its people")
	case s.held[key] != nil:
		return errors.New("is listed twice")
	case m.Roles == nil:
		return errors.New(`has no "roles"`)
	}
	seen := map[uuid.UUID]bool{}
	for _, id := range m.Roles {
		if s.roles[id] == nil {
			return fmt.Errorf("holds role %s, which is not among its roles", id)
		}
		if seen[id] {
			return fmt.Errorf("holds role %s twice", id)
		}
		seen[id] = true
	}
	s.addMember(key, m.Roles)
	return nil
}

// describeDecodeError reports a wrong version first, because another version may have any structure.
func describeDecodeError(data []byte, err error) error {
	var head struct {
		Version int `json:"version"`
	}
	if json.Unmarshal(data, &head) == nil && head.Version != formatVersion {
		return checkVersion(head.Version)
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("it is not a snapshot: unexpected %s at %s", mismatch.Value, cmp.Or(mismatch.Field, "the top level"))
	}
	return err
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

// checkRequired names a field that the format requires and the file lacks.
func (in *savedSnapshot) checkRequired() error {
	for _, field := range []struct {
		name   string
		absent bool
	}{
		{`"team"`, in.Team == ""},
		{`"loadedAt"`, in.LoadedAt.IsZero()},
		{`"partial"`, in.Partial == nil},
		{`"people"`, in.People == nil},
		{`"outsiders"`, in.Outsiders == nil},
		{`"roles"`, in.Roles == nil},
		{`"projects"`, in.Projects == nil},
		{`a person's "member_status"`, slices.ContainsFunc(in.People, func(m bimplus.TeamMember) bool { return m.Status == "" })},
		{`a role's "grants"`, slices.ContainsFunc(in.Roles, func(r savedRole) bool { return r.Grants == nil })},
		{`a project's "members"`, slices.ContainsFunc(in.Projects, func(p savedProject) bool { return p.Members == nil })},
	} {
		if field.absent {
			return fmt.Errorf("it lacks %s", field.name)
		}
	}
	if i := slices.IndexFunc(in.Roles, func(r savedRole) bool { return r.Missing && len(r.Grants) > 0 }); i >= 0 {
		return fmt.Errorf("role %s is marked as missing, but has grants", in.Roles[i].ID)
	}
	return nil
}

func checkIDs[T any](what string, byID map[uuid.UUID]T, listed int) error {
	if _, zero := byID[uuid.Nil]; zero {
		return fmt.Errorf("a %s has no id", what)
	}
	if len(byID) != listed {
		return fmt.Errorf("a %s is listed twice", what)
	}
	return nil
}
