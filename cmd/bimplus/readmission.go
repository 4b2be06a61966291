package main

import (
	"fmt"
	"slices"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/journal"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/roster"
)

// readmission is the one warning that the command adds to those of package roster.
const readmission roster.WarningKind = "readmission"

// readmissionWarnings warns of each change that gives access to a person whom a later run removed.
// counts says which of that person's removals matter for a change.
func readmissionWarnings(changes []roster.Change, later *journal.Later, counts func(roster.Change, journal.Removal) bool) (warnings []roster.Warning) {
	changes = slices.DeleteFunc(slices.Clone(changes), func(c roster.Change) bool { return !givesAccess(c) })
	if len(changes) == 0 {
		return nil
	}
	warned := map[string]bool{}
	for _, c := range changes {
		removal, found := later.FindRemoval(c.User, func(r journal.Removal) bool { return counts(c, r) })
		if message := describeRemoval(removal) + ", and this plan gives them access again"; found && !warned[message] {
			warned[message] = true
			warnings = append(warnings, roster.Warning{Kind: readmission, Project: c.Project, Message: message})
		}
	}
	for _, run := range later.Damaged {
		warnings = append(warnings, roster.Warning{Kind: readmission, Message: fmt.Sprintf("run %d may have removed someone to whom this plan gives access: %v", run.Number, run.Damage)})
	}
	return warnings
}

func givesAccess(c roster.Change) bool {
	return c.Kind == roster.Join || !includesRoles(c.From, c.To)
}

// includesRoles reports whether all has every one of the roles.
func includesRoles(all, roles []bimplus.RoleRef) bool {
	return !slices.ContainsFunc(roles, func(role bimplus.RoleRef) bool {
		return !slices.ContainsFunc(all, func(other bimplus.RoleRef) bool { return other.ID == role.ID })
	})
}

func describeRemoval(r journal.Removal) string {
	switch r.Kind {
	case roster.Leave:
		return fmt.Sprintf("run %d took %s out of the team", r.Run, label.User(r.User))
	case roster.Uninvite:
		return fmt.Sprintf("run %d revoked the invitation of %s", r.Run, label.User(r.User))
	}
	return fmt.Sprintf("run %d took %s off project %s", r.Run, label.User(r.User), label.Project(r.Project))
}
