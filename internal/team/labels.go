package team

import (
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/text"
)

// Label is a name that is safe to print, or the id where there is no name.
func Label(name string, id uuid.UUID) string {
	if strings.TrimSpace(name) == "" {
		return id.String()
	}
	return text.Line(name)
}

// RoleLabels lists roles by their [Label].
func RoleLabels(roles []bimplus.RoleRef) string {
	labels := make([]string, len(roles))
	for i, role := range roles {
		labels[i] = Label(role.Name, role.ID)
	}
	return strings.Join(labels, ", ")
}

// ChangedAgain is in the reason of each person whom an undo skips because someone
// else may have changed them. The command looks for it, to drop them from its journal.
const ChangedAgain = "they have been changed again since"
