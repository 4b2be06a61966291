package bimplustest

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
)

// The statuses of an invitation.
const (
	invitationOpen     = "Active"
	invitationAccepted = "Accepted"
	invitationRevoked  = "Canceled"
)

type invitation struct {
	invitationBody
	id      uuid.UUID
	sender  *user
	created time.Time
	status  string
	roles   []*role // one for each of Projects
}

type invitationBody struct {
	Email    string               `json:"email"`
	Text     string               `json:"invitationText"`
	TeamRole bimplus.TeamRole     `json:"teamRole"`
	Projects []invitedProjectJSON `json:"projects"`
}

func (b invitationBody) teamRole() bimplus.TeamRole {
	return cmp.Or(b.TeamRole, bimplus.TeamRoleMember)
}

type invitedProjectJSON struct {
	Project uuid.UUID     `json:"projectId"`
	Role    uuid.UUID     `json:"roleId"`
	Group   *groupRefJSON `json:"group,omitempty"`
}

type invitationJSON struct {
	ID       uuid.UUID            `json:"id"`
	Email    string               `json:"email"`
	Sender   userJSON             `json:"sender"`
	Team     teamJSON             `json:"team"`
	Text     string               `json:"invitationText"`
	TeamRole bimplus.TeamRole     `json:"teamRole,omitempty"`
	Created  string               `json:"created"`
	Changed  string               `json:"changed"`
	ValidTo  string               `json:"validTo"`
	Projects []invitedProjectJSON `json:"projects"`
	Status   string               `json:"status,omitempty"`
}

// AcceptInvitation does what the invited person would do, without a request, and
// returns them. They get an account if they have none, and join the team and the
// projects with the invitation's team role, project roles and groups. Where they
// are a member already, nothing changes. The invitation must be open.
func (s *Server) AcceptInvitation(id uuid.UUID) bimplus.User {
	s.mu.Lock()
	defer s.mu.Unlock()
	inv := mustGet(&s.invitations, "invitation", id)
	if inv.status != invitationOpen {
		panic(fmt.Sprintf("bimplustest: invitation %s is %s", id, inv.status))
	}
	s.beforeChange()
	inv.status = invitationAccepted
	u := s.userByEmail(inv.Email)
	if u == nil {
		u = s.addAccount(inv.Email)
	}
	if !s.isInTeam(u) {
		s.teamMembers[u.id] = teamMember{role: inv.teamRole()}
	}
	for i, invited := range inv.Projects {
		if p := s.projects.get(invited.Project); s.listedMember(p, u) == nil {
			m := &member{user: u, primary: inv.roles[i], roles: []*role{inv.roles[i]}}
			if invited.Group != nil {
				m.groups = []groupRefJSON{*invited.Group}
			}
			s.putMember(p, m)
		}
	}
	return u.toUser()
}

func (s *Server) invitationToJSON(inv *invitation) invitationJSON {
	const dateLayout = "2006-01-02T15:04:05.999"
	out := invitationJSON{
		ID: inv.id, Email: inv.Email, Sender: inv.sender.toJSON(), Team: s.teamToJSON(),
		Text: inv.Text, TeamRole: inv.TeamRole, Projects: inv.Projects, Status: inv.status,
		Created: inv.created.Format(dateLayout), Changed: inv.created.Format(dateLayout), ValidTo: inv.created.AddDate(0, 0, 7).Format(dateLayout),
	}
	if s.sdk {
		out.TeamRole = inv.teamRole()
	} else if inv.status == invitationOpen {
		out.Status = "" // The vendor's reference shows no status for an open invitation.
	}
	return out
}

func (s *Server) listInvitations(req *request) response {
	filter := req.URL.Query().Get("projectId")
	matchesFilter := func(p invitedProjectJSON) bool { return strings.EqualFold(p.Project.String(), filter) }
	list := []invitationJSON{}
	for inv := range s.invitations.all() {
		if filter == "" || slices.ContainsFunc(inv.Projects, matchesFilter) {
			list = append(list, s.invitationToJSON(inv))
		}
	}
	return response{http.StatusOK, list}
}

func (s *Server) invite(req *request) response {
	return withBody(req, func(body invitationBody) response {
		teamRole := body.teamRole()
		switch {
		case !strings.Contains(body.Email, "@"):
			return errorResponse(http.StatusBadRequest, "email is mandatory")
		case !isTeamRole(teamRole):
			return errorResponse(http.StatusBadRequest, "no team role %q", teamRole)
		case s.isPassive(req.caller):
			return errorResponse(http.StatusForbidden, "active team membership required")
		case teamRole == bimplus.TeamRoleOwner || (teamRole == bimplus.TeamRoleAdmin && !s.isOwnerOrAdmin(req.caller)):
			return errorResponse(http.StatusForbidden, "the caller cannot give the team role %s", teamRole)
		}
		inv := &invitation{invitationBody: body, sender: req.caller, created: time.Now().UTC(), status: invitationOpen}
		for _, invited := range body.Projects {
			p := s.projects.get(invited.Project)
			switch {
			case p == nil:
				return errorResponse(http.StatusNotFound, "no project %s", invited.Project)
			case !s.rightsOf(p, req.caller).Admin:
				return notProjectAdmin()
			}
			r := s.assignableRole(p, invited.Role)
			if r == nil {
				return errorResponse(http.StatusNotFound, "no role %s in the project's template", invited.Role)
			}
			inv.roles = append(inv.roles, r)
		}
		inv.id = s.newID()
		s.invitations.put(inv.id, inv)
		return response{http.StatusCreated, s.invitationToJSON(inv)}
	})
}

func (s *Server) revokeInvitation(req *request, inv *invitation) response {
	switch {
	case req.caller != inv.sender || s.isPassive(req.caller):
		return errorResponse(http.StatusForbidden, "only its sender may revoke an invitation")
	case inv.status == invitationAccepted:
		return errorResponse(http.StatusConflict, "the invitation has been accepted")
	}
	inv.status = invitationRevoked
	return response{status: http.StatusOK}
}
