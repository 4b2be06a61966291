package access

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
)

const formatVersion = 1

// savedSnapshot is the stored format. It holds what the server said, and nothing
// computed from that. Every list but Unread is required, so that a damaged
// file is not mistaken for a smaller team.
type savedSnapshot struct {
	Version   int                  `json:"version"`
	Team      string               `json:"team"`
	LoadedAt  time.Time            `json:"loadedAt"`
	Partial   *bool                `json:"partial"`
	People    []bimplus.TeamMember `json:"people"`
	Outsiders []bimplus.User       `json:"outsiders"` // on a project, but not in the team
	Roles     []savedRole          `json:"roles"`
	Projects  []savedProject       `json:"projects"`

	// Unread is left out when it is empty. Partial is true whenever it is there.
	Unread []bimplus.Project `json:"unread,omitempty"`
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

// MarshalJSON returns what the server said, from which the answers are worked out
// again when the snapshot is read. The result has people's names and addresses, but
// no token. It is an object with these keys, all of which are required but the last:
//
//	version    always 1
//	team       the team's slug
//	loadedAt   the time when the read began, in RFC 3339
//	partial    the result of Partial
//	people     the team's members, each with user, role and member_status
//	outsiders  users who are on a project, but not in the team
//	roles      each with id, name and grants, and "missing": true
//	           if the server did not describe it
//	projects   each with id, name and members; a member has the id
//	           of a user and the ids of their roles
//	unread     the projects that could not be read, each with id and name
//
// The file testdata/snapshot-v1.json is a sample.
func (s Snapshot) MarshalJSON() ([]byte, error) {
	if s.team == "" {
		return nil, fmt.Errorf("access: %w: a zero Snapshot cannot be saved; get one from Load", bimplus.ErrInvalidInput)
	}
	out := savedSnapshot{
		Version: formatVersion, Team: s.team, LoadedAt: s.loadedAt, Partial: new(s.Partial()), People: s.People(), Unread: s.unread,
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
		p := &out.Projects[key.project]
		p.Members = append(p.Members, savedMember{s.people[key.person].User.ID, roleIDs(s.held[key])})
	}
	return json.Marshal(out)
}
