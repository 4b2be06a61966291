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

type invitedProjectJSON struct {
	Project uuid.UUID `json:"projectId"`
	Role    uuid.UUID `json:"roleId"`
}

type invitationJSON struct {
	ID       uuid.UUID            `json:"id"`
	Email    string               `json:"email"`
	Sender   userJSON             `json:"sender"`
	Team     teamJSON             `json:"team"`
	Text     string               `json:"invitationText"`
	Created  string               `json:"created"`
	Changed  string               `json:"changed"`
	ValidTo  string               `json:"validTo"`
	Projects []invitedProjectJSON `json:"projects"`
	Status   string               `json:"status,omitempty"`
}

// AcceptInvitation does what the invited person would do, without a request, and
// returns them. They get an account if they have none, and join the team and the
// invitation's projects. Where they are a member already, nothing changes. The
// invitation must be open.
func (s *Server) AcceptInvitation(id uuid.UUID) bimplus.User {
	s.mu.Lock()
	defer s.mu.Unlock()
	inv := mustGet(&s.invitations, "invitation", id)
	if inv.status != invitationOpen {
		panic(fmt.Sprintf("bimplustest: invitation %s is %s", id, inv.status))
	}
	inv.status = invitationAccepted
	u := s.userByEmail(inv.Email)
	if u == nil {
		u = s.addAccount(inv.Email, nil)
	}
	if u.outside {
		u.role, u.passive, u.outside = inv.TeamRole, false, false
	}
	for i, invited := range inv.Projects {
		if p := s.projects.get(invited.Project); s.listedMember(p, u) == nil {
			s.putMember(p, &member{user: u, primary: inv.roles[i], roles: []*role{inv.roles[i]}})
		}
	}
	return u.toUser()
}

func (s *Server) invitationToJSON(inv *invitation) invitationJSON {
	const dateLayout = "2006-01-02T15:04:05.999"
	w := invitationJSON{
		ID: inv.id, Email: inv.Email, Sender: inv.sender.toJSON(), Team: teamJSON{ID: stableID("team"), Slug: Team, Name: company},
		Text: inv.Text, Projects: inv.Projects, Status: inv.status,
		Created: inv.created.Format(dateLayout), Changed: inv.created.Format(dateLayout), ValidTo: inv.created.AddDate(0, 0, 7).Format(dateLayout),
	}
	if inv.status == invitationOpen && !s.sdk {
		w.Status = "" // The vendor's reference shows no status for an open invitation.
	}
	return w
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
		body.TeamRole = cmp.Or(body.TeamRole, bimplus.TeamRoleMember)
		switch {
		case !strings.Contains(body.Email, "@"):
			return errorResponse(http.StatusBadRequest, "email is mandatory")
		case !isTeamRole(body.TeamRole):
			return errorResponse(http.StatusBadRequest, "no team role %q", body.TeamRole)
		case req.caller.passive:
			return errorResponse(http.StatusForbidden, "active team membership required")
		case body.TeamRole == bimplus.TeamRoleOwner || (body.TeamRole == bimplus.TeamRoleAdmin && !req.caller.isOwnerOrAdmin()):
			return errorResponse(http.StatusForbidden, "the caller cannot give the team role %s", body.TeamRole)
		}
		inv := &invitation{invitationBody: body, sender: req.caller, created: time.Now().UTC(), status: invitationOpen}
		for _, invited := range body.Projects {
			p := s.projects.get(invited.Project)
			switch {
			case p == nil:
				return errorResponse(http.StatusNotFound, "no project %s", invited.Project)
			case !p.rightsOf(req.caller).Admin:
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

func revokeInvitation(req *request, inv *invitation) response {
	switch {
	case req.caller != inv.sender || req.caller.passive:
		return errorResponse(http.StatusForbidden, "only its sender may revoke an invitation")
	case inv.status == invitationAccepted:
		return errorResponse(http.StatusConflict, "the invitation has been accepted")
	}
	inv.status = invitationRevoked
	return response{status: http.StatusOK}
}
