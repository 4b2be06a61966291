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

	// The client has no use for the rest, but has to read past it.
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

func (u *user) wire() userJSON {
	name := strings.TrimSpace(u.firstName + " " + u.lastName)
	return userJSON{
		ID: u.id, Email: u.email, Status: "Active", FirstName: u.firstName, LastName: u.lastName,
		Company: company, FullName: name, DisplayName: cmp.Or(name, u.email) + " [" + company + "]", Language: "de",
	}
}

func (u *user) public() bimplus.User {
	w := u.wire()
	return bimplus.User{
		ID: w.ID, Email: w.Email, FirstName: w.FirstName, LastName: w.LastName,
		DisplayName: w.DisplayName, Company: w.Company, Status: w.Status,
	}
}

func (s *Server) currentUser(c *call) response { return response{http.StatusOK, c.caller.wire()} }

func (s *Server) listTeams(*call) response {
	team := map[string]string{"id": madeUpID("team").String(), "slug": Team, "name": company, "status": "Active"}
	return response{http.StatusOK, []map[string]string{team}}
}

func (s *Server) listTeamMembers(*call) response {
	type teamMemberJSON struct {
		User   userJSON `json:"user"`
		Role   string   `json:"role,omitempty"`
		Roles  []string `json:"roles,omitempty"`
		Status string   `json:"member_status"`
	}
	list := []teamMemberJSON{}
	for u := range s.users.all() {
		m := teamMemberJSON{User: u.wire(), Role: string(u.role), Status: "Active"}
		if s.legacy {
			m.Role, m.Roles = "", []string{m.Role}
		}
		if u.passive {
			m.Status = "Passive"
		}
		list = append(list, m)
	}
	return response{http.StatusOK, list}
}

func (s *Server) listProjects(c *call) response {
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
		if p.isOpenTo(c.caller) {
			list = append(list, projectJSON{ID: p.id, Name: p.name, Created: "2024-03-04T09:15:00"})
		}
	}
	return response{http.StatusOK, list}
}
