package access

import (
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/text"
)

// A Decision is an answer with its reason.
type Decision struct {
	Allowed bool   `json:"allowed"`
	Reason  string `json:"reason"` // one line for people to read; its wording may change
}

// Explain gives the answer of [Snapshot.Can] together with the reason for it.
func (s *Snapshot) Explain(userID, projectID uuid.UUID, a Action) Decision {
	s = s.orEmpty()
	return s.explain(userID, projectID, a, s.rolesOf(userID, projectID))
}

// explain takes the person's roles in the project from its caller, because a
// Cache stores them separately from the team.
func (s *Snapshot) explain(userID, projectID uuid.UUID, a Action, held []*role) Decision {
	decide := func(allowed bool, format string, args ...any) Decision {
		return Decision{allowed, text.Line(fmt.Sprintf(format, args...))}
	}
	info, known := s.personByID[userID]
	if !known {
		return decide(false, "user %s is not in the team", userID)
	}
	person := s.people[info.index]
	name := label.User(person.User)
	project, loaded := s.projectIndex[projectID]
	teamWide := a == CreateProject && projectID == uuid.Nil
	switch {
	case a.bit() == 0:
		return decide(false, "%q is not an action", a)
	case !info.inTeam:
		return decide(false, "%s is not in the team", name)
	case !info.active:
		return decide(false, "%s has the status %q", name, person.Status)
	case info.admin && (loaded || teamWide):
		return decide(true, "%s is a team %s", name, strings.ToLower(string(person.Role)))
	case teamWide:
		return decide(false, "%s is not a team owner or admin", name)
	case !loaded:
		if i := slices.IndexFunc(s.unread, func(p bimplus.Project) bool { return p.ID == projectID }); i >= 0 {
			return decide(false, "the members of project %q could not be read", s.unread[i].Name)
		}
		return decide(false, "project %s is not among the known projects", projectID)
	}

	projectName := s.projects[project].Name
	var roles []string
	for _, r := range held {
		roleName := label.Of(r.ref.Name, r.ref.ID)
		for _, g := range r.grants {
			if allowedBy(g)&a.bit() != 0 {
				return decide(true, "%s holds %s in %q, which has %s/%s at %s", name, roleName, projectName, g.Resource, g.Right, g.Access)
			}
		}
		if r.gone() {
			roleName += " (no such role)"
		}
		roles = append(roles, roleName)
	}
	if len(roles) == 0 {
		return decide(false, "%s holds no role in %q", name, projectName)
	}
	return decide(false, "no role of %s in %q allows %s: they hold %s", name, projectName, a, strings.Join(roles, ", "))
}
