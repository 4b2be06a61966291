package bimplustest

import (
	"cmp"
	"net/http"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
)

const company = "Best Company"

type userJSON struct {
	ID          uuid.UUID `json:"id"`
	Email       string    `json:"email"`
	Status      string    `json:"status"`
	FirstName   string    `json:"firstname"`
	LastName    string    `json:"lastname"`
	Company     string    `json:"company"`
	FullName    string    `json:"fullname"`
	DisplayName string    `json:"displayname"`

	// The client does not use the remaining fields. They test that it ignores them.
	Info      *string `json:"info"`
	Gender    string  `json:"gender"`
	PhoneWork *string `json:"phoneWork"`
	PhoneHome *string `json:"phoneHome"`
	Fax       *string `json:"fax"`
	Mobile    string  `json:"mobile"`
	BirthDate *string `json:"birthDate"`
	Address   struct {
		Street   string `json:"street"`
		StreetNr string `json:"streetNr"`
		Zip      string `json:"zip"`
		City     string `json:"city"`
		Country  string `json:"country"`
	} `json:"address"`
	Language string `json:"preferedLanguage"`
}

func (u *user) toJSON() userJSON {
	name := strings.TrimSpace(u.firstName + " " + u.lastName)
	return userJSON{
		ID: u.id, Email: u.email, Status: "Active", FirstName: u.firstName, LastName: u.lastName,
		Company: company, FullName: name, DisplayName: cmp.Or(name, u.email) + " [" + company + "]", Language: "de",
	}
}

func (u *user) toUser() bimplus.User {
	j := u.toJSON()
	return bimplus.User{
		ID: j.ID, Email: j.Email, FirstName: j.FirstName, LastName: j.LastName,
		DisplayName: j.DisplayName, Company: j.Company, Status: j.Status,
	}
}

func currentUser(req *request) response {
	return response{http.StatusOK, req.caller.toJSON()}
}

// userByEmail returns the user with an address, whatever its case, or nil.
func (s *Server) userByEmail(email string) *user {
	for u := range s.users.all() {
		if strings.EqualFold(u.email, email) {
			return u
		}
	}
	return nil
}

func (s *Server) lookUpUser(req *request) response {
	u := s.userByEmail(req.URL.Query().Get("email"))
	if u == nil {
		return errorResponse(http.StatusNotFound, "no account has this address")
	}
	return response{http.StatusOK, idJSON{u.id}}
}

type teamJSON struct {
	ID     uuid.UUID  `json:"id"`
	Slug   string     `json:"slug"`
	Name   string     `json:"name"`
	Status string     `json:"status,omitempty"`
	Public publicJSON `json:"public,omitzero"`
}

type publicJSON struct {
	Read  bool `json:"read"`
	Write bool `json:"write"`
}

func (s *Server) teamToJSON() teamJSON {
	return teamJSON{ID: stableID(s.slug, "team"), Slug: s.slug, Name: s.name}
}

func (s *Server) listTeams(req *request) response {
	list := []teamJSON{}
	for _, team := range s.teams {
		if team.isInTeam(req.caller) {
			t := team.teamToJSON()
			t.Status, t.Public = "Active", team.public
			list = append(list, t)
		}
	}
	return response{http.StatusOK, list}
}

const projectCreated = "2024-03-04T09:15:00"

func (s *Server) listProjects(req *request) response {
	type projectJSON struct {
		ID          uuid.UUID `json:"id"`
		Name        string    `json:"name"`
		Description string    `json:"shortDescr"`
		Thumbnail   *string   `json:"thumbnail"`
		Created     string    `json:"created"`
		Changed     *string   `json:"changed"`
		Disciplines []idJSON  `json:"disciplines"`
	}
	list := []projectJSON{}
	for p := range s.projects.all() {
		if s.canSee(p, req.caller) {
			list = append(list, projectJSON{ID: p.id, Name: p.name, Created: projectCreated})
		}
	}
	return response{http.StatusOK, list}
}

func (s *Server) listMyProjects(req *request) response {
	type myProjectJSON struct {
		ID          uuid.UUID         `json:"id"`
		Name        string            `json:"name"`
		Description string            `json:"shortDescr"`
		Team        string            `json:"teamSlug"`
		Created     string            `json:"created"`
		Changed     *string           `json:"changed"`
		Rights      projectRightsJSON `json:"rights"`
	}
	list := []myProjectJSON{}
	for _, team := range s.teams {
		for p := range team.projects.all() {
			if team.canSee(p, req.caller) {
				list = append(list, myProjectJSON{ID: p.id, Name: p.name, Team: team.slug, Created: projectCreated, Rights: team.rightsOf(p, req.caller)})
			}
		}
	}
	return response{http.StatusOK, list}
}
