package access

import (
	"math/bits"
	"slices"

	"github.com/bimplus-go/bimplus"
)

// An Action is something that a person may be allowed to do. Each is a row of
// the vendor's table of built-in roles.
type Action string

// The seven actions.
const (
	CreateProject Action = "CreateProject"
	AdminProject  Action = "AdminProject"
	DeleteProject Action = "DeleteProject"
	EditProject   Action = "EditProject"
	ViewProject   Action = "ViewProject"
	CreateModel   Action = "CreateModel"
	ViewAllModels Action = "ViewAllModels"
)

var actions = [...]Action{CreateProject, AdminProject, DeleteProject, EditProject, ViewProject, CreateModel, ViewAllModels}

// Actions returns the seven actions, in the order of the vendor's table.
func Actions() []Action { return slices.Clone(actions[:]) }

// AllowedBy returns the actions that the grants allow in a project, in the
// order of [Actions]. Give it [bimplus.Role.Grants] to see what a role allows.
//
// The right Project gives the vendor's column for a viewer, an editor or an admin,
// and five further rights add one action each:
//
//	Project/Project:View   ViewProject, ViewAllModels
//	Project/Project:Edit   those, and EditProject
//	Project/Project:Admin  those, and AdminProject, DeleteProject, CreateModel
//	Project/ModelCreate    CreateModel
//	Project/ModelViewAll   ViewAllModels
//	Global/AllModels       ViewAllModels
//	Global/ProjectCreate   CreateProject
//	Global/ProjectDelete   DeleteProject
//
// So the legacy Project_Editor, which has Model_Create, may create models. There are
// no rights on single models, so changing one needs EditProject.
//
// The vendor's end-user manual disagrees with the table in its API reference twice:
// it lets editors create models, and it does not list project admins as deleting
// projects. We follow the table. That a team admin has a project admin's rights
// everywhere, and may create and delete projects, is from the manual.
func AllowedBy(grants []bimplus.Grant) []Action { return allowedBy(grants...).list() }

// An actionSet is a bit mask, with one bit for each action.
type actionSet uint8

const allActions actionSet = 1<<len(actions) - 1

// bit returns the action's bit, or zero for an unknown action.
func (a Action) bit() actionSet {
	if i := slices.Index(actions[:], a); i >= 0 {
		return 1 << i
	}
	return 0
}

func setOf(list ...Action) (set actionSet) {
	for _, a := range list {
		set |= a.bit()
	}
	return set
}

// list returns the actions in the set. It never returns nil, which JSON would show as null.
func (set actionSet) list() []Action {
	list := make([]Action, 0, bits.OnesCount8(uint8(set)))
	for i, a := range actions {
		if set&(1<<i) != 0 {
			list = append(list, a)
		}
	}
	return list
}

// A grant that covers a rule's resource, right and level allows the rule's actions.
var rules = []struct {
	resource, right string
	level           bimplus.Access
	allows          actionSet
}{
	{"Project", "Project", bimplus.AccessView, setOf(ViewProject, ViewAllModels)},
	{"Project", "Project", bimplus.AccessEdit, setOf(EditProject)},
	{"Project", "Project", bimplus.AccessAdmin, setOf(AdminProject, DeleteProject, CreateModel)},
	{"Project", "ModelCreate", bimplus.AccessEdit, setOf(CreateModel)},
	{"Project", "ModelViewAll", bimplus.AccessView, setOf(ViewAllModels)},
	{"Global", "AllModels", bimplus.AccessView, setOf(ViewAllModels)},
	{"Global", "ProjectCreate", bimplus.AccessEdit, setOf(CreateProject)},
	{"Global", "ProjectDelete", bimplus.AccessEdit, setOf(DeleteProject)},
}

func allowedBy(grants ...bimplus.Grant) (set actionSet) {
	for _, g := range grants {
		for _, rule := range rules {
			if g.Covers(bimplus.Grant{Resource: rule.resource, Right: rule.right, Access: rule.level}) {
				set |= rule.allows
			}
		}
	}
	return set
}
