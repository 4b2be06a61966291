package bimplus

import (
	"errors"
	"net/mail"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus/internal/builtin"
)

// The ids of the vendor's built-in project roles, and of their template.
var (
	ProjectAdminRoleID  = builtin.ProjectAdmin.ID
	ProjectEditorRoleID = builtin.ProjectEditor.ID
	ProjectViewerRoleID = builtin.ProjectViewer.ID
	DefaultTemplateID   = uuid.MustParse("482176be-84ab-4d8f-93e4-2c58863d4eae")
)

// User is a person's account.
type User struct {
	ID          uuid.UUID `json:"id"`
	Email       string    `json:"email,omitempty"`
	FirstName   string    `json:"firstname,omitempty"`
	LastName    string    `json:"lastname,omitempty"`
	DisplayName string    `json:"displayname,omitempty"`
	Company     string    `json:"company,omitempty"`
	Status      string    `json:"status,omitempty"` // of the account; [TeamMember] has the status in a team
}

// RoleRef names a role without its rights.
type RoleRef struct {
	ID   uuid.UUID `json:"id"`
	Name string    `json:"name,omitempty"`
}

// Resource is a role's rights on one resource, in the API's form. Read it with
// [Role.Grants], and build it with [Catalog.Resources]. For a legacy server, fill
// in Name and Rights by hand.
type Resource struct {
	ID     uuid.UUID `json:"id,omitzero"`
	Name   string    `json:"resource"`
	Rights []string  `json:"rights,omitzero"`
	// RightsAccess is nil from a legacy server. Otherwise it overrules Rights.
	RightsAccess []RightAccess `json:"rightsAccess,omitzero"`
}

// RightAccess is one right at one level.
type RightAccess struct {
	ID     uuid.UUID `json:"id,omitzero"`
	Name   string    `json:"name"`
	Access Access    `json:"access"`
}

// Access is the level of a right. An unknown value is kept, and grants nothing.
type Access string

// The levels. We assume that each includes those before it.
const (
	AccessView  Access = "View"
	AccessEdit  Access = "Edit"
	AccessAdmin Access = "Admin"
)

var levels = [...]Access{AccessView, AccessEdit, AccessAdmin}

// rank is 1, 2 or 3 for a known level, and 0 for any other.
func (a Access) rank() int {
	for i, level := range levels {
		if strings.EqualFold(string(a), string(level)) {
			return i + 1
		}
	}
	return 0
}

// canonical returns the constant for a known level, whatever its case.
func (a Access) canonical() Access {
	if rank := a.rank(); rank > 0 {
		return levels[rank-1]
	}
	return a
}

// idRef is the form in which a request body refers to an object.
type idRef struct {
	ID uuid.UUID `json:"id"`
}

// The functions below check inputs and responses for several resources.

// checkID refuses a zero id.
func checkID(kind string, id uuid.UUID) error {
	if id == uuid.Nil {
		return invalid("%s id is zero", kind)
	}
	return nil
}

// checkName is checkText for a field that must not be empty.
func checkName(field, name string) error {
	if strings.TrimSpace(name) == "" {
		return invalid("%s is empty", field)
	}
	return checkText(field, name)
}

// checkText refuses invalid UTF-8, which encoding/json would silently replace.
func checkText(field, s string) error {
	if !utf8.ValidString(s) {
		return invalid("%s is not valid UTF-8", field)
	}
	return nil
}

// cleanEmail returns one bare address, without its outer spaces.
func cleanEmail(field, email string) (string, error) {
	if err := checkName(field, email); err != nil {
		return "", err
	}
	email = strings.TrimSpace(email)
	parsed, err := mail.ParseAddress(email)
	if err != nil || parsed.Address != email || strings.ContainsFunc(email, func(r rune) bool { return !unicode.IsPrint(r) }) {
		return "", invalid("%s is %q: give one address and nothing else, such as planner@example.com", field, email)
	}
	return email, nil
}

// oneOf returns the API's spelling of an optional value. It refuses an unknown
// value, for which the service might silently use its default.
func oneOf[T ~string](field string, value T, valid []T) (T, error) {
	for _, v := range valid {
		if strings.EqualFold(string(v), string(value)) {
			return v, nil
		}
	}
	if value == "" {
		return "", nil
	}
	return "", invalid("%s is %q: give one of %s", field, value, joinNames(valid, func(v T) string { return string(v) }))
}

func checkEach[T any](list []T, check func(*T) error) error {
	for i := range list {
		if err := check(&list[i]); err != nil {
			return err
		}
	}
	return nil
}

func requireID(what string, id uuid.UUID) error {
	if id == uuid.Nil {
		return errors.New("a " + what + " has no id")
	}
	return nil
}
