// Package roster decides who is on a team's Bimplus projects, and with which roles.
//
// Every job has two steps. First you make a [Plan], which only reads from the
// server. Then you look it over, and [Plan.Apply] makes its changes.
//
//   - [NewPlan] plans from a roster: a table with the columns project, email and
//     role. [Read] reads one from a CSV file, and [Export] gives the current one.
//   - [PlanGrant], [PlanSet], [PlanRevoke] and [PlanRemove] plan for one person
//     in one project.
//   - [PlanCopyPerson] and [PlanCopyProject] plan to copy roles.
//   - [Offboard] plans to take a person off every project.
//   - [PlanUndo] plans to reverse the changes that [Made] returns.
//
// No plan changes a team owner or a team admin, or removes the caller, who is
// the person that the client is signed in as.
//
// That protection depends on the list of the team's members. If the list is empty or
// lacks the caller, every call but [Export] fails with [bimplus.ErrInvalidResponse]
// and writes nothing.
//
// # Names
//
// Projects and roles are given by name or id, and people by email address or id.
// Case, outer spaces and Unicode composition do not matter, but an exact match wins.
// Names that differ only in outer spaces need the id.
//
// A role is looked up among the project's own. If the server has no such list (it
// answers 404 or 405), the team's roles are used, except for Account_Owner and
// Team_Admin. A person or role that is on the project already is known, even if no
// list has it.
//
// # Requests
//
// Export, NewPlan, Offboard, PlanCopyPerson, PlanUndo and [Plan.Recheck] make four
// requests, and one for each project that they cover. The plans for one person in one
// project make five or six, and PlanCopyProject makes up to eight.
//
// A project's own roles cost one more request. They are read only where a role is to
// be given, a role's name is ambiguous in the team, or the team's list of roles lacks
// what is needed. The options Invite, Invitations, RevokeInvitations and FromTeam may
// also read the list of invitations.
//
// Apply makes two requests, and a third if the plan has an update. It then makes one
// for each change, one for each project, one after each step that wrote, and one
// whenever its read has become too old. Before a person leaves the team, it reads
// every project.
//
// # Errors
//
// If a call cannot plan what it is asked for, the error matches
// [bimplus.ErrInvalidInput]. Depending on the cause, it also matches
//
//   - [bimplus.ErrNotFound] for an unknown person, but not for an unknown project or role;
//   - [bimplus.ErrAmbiguous] for a name that several people, projects or roles have;
//   - [ErrProtected] for a team owner, a team admin, or the removal of the caller.
//
// A 404 from the server matches ErrNotFound too, but not ErrInvalidInput. So a
// person is gone already only if the error matches both.
//
// # Reading the source
//
// Read turns a file into entries: sheet.Decode finds its encoding, and table.ReadCSV
// its header and rows. An entry then passes through three stages, each with its own files:
//
//  1. resolve_*.go turn text into ids. NewPlan, in plan_roster.go, calls resolveEntries,
//     which finds the projects, reads them, and looks up each row's person and roles.
//  2. plan_*.go make a Plan. NewPlan compares the roles that each person is to
//     have with those that they hold, and makes a Change of each difference.
//  3. apply_*.go carry it out. applyChange checks that the person is as the plan
//     expects, and sends the change. Then confirm reads the project again.
package roster

import (
	"cmp"
	"errors"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/team"
)

// Options tunes the calls of this package. Each of them accepts nil, and ignores
// the options that are for other calls.
type Options struct {
	// NewPlan: Prune removes people whom the roster leaves out of a project that
	// the plan covers.
	Prune bool
	// NewPlan: KeepRoles adds a person's rows to the roles that they hold. Without
	// it, the rows replace those roles.
	KeepRoles bool
	// NewPlan: Projects are further projects to cover, by name or id, although no
	// entry names them. With Prune, their members are removed.
	Projects []string
	// NewPlan: Invitations compares the team's open invitations with the entries,
	// for one more request. An address that is only invited is then no error, and
	// is skipped as [SkipPending]. See the warnings [OpenInvitation] and [PendingRow].
	Invitations bool

	// NewPlan: Invite invites an address that the team does not have. It cannot be
	// combined with Prune. An address with "#EXT#" is never invited, because it is
	// a guest's name in Microsoft Entra and receives no mail. See also [NearMiss].
	Invite bool
	// NewPlan, with Invite: AddAccounts gives a newcomer who has a Bimplus account
	// a [Join] and ordinary additions, in place of an invitation. It costs one request
	// for each newcomer. A caller who is no team owner or admin still invites.
	AddAccounts bool
	// NewPlan, with Invite: TeamRole is the newcomers' role in the team: Admin,
	// Member or Guest. The plan shows it, also when it is the default, Member.
	TeamRole bimplus.TeamRole
	// NewPlan, with Invite: InvitationText is your text in the invitation's email.
	// By default, the text names the projects.
	InvitationText string

	// Offboard: FromTeam removes the person from the team as well. The caller must
	// be a team owner or admin.
	FromTeam bool
	// Offboard: RevokeInvitations plans an [Uninvite] for each of the person's open
	// invitations, also if they are only invited. Only its sender may revoke an
	// invitation, so that change can fail.
	RevokeInvitations bool
	// Offboard: SkipUnreadable goes on if a project's members cannot be read. The
	// project is then in the plan's Skipped, and the plan has no [Leave]. A rejected
	// token, a spent rate limit and an ended context still fail.
	SkipUnreadable bool

	// Concurrency is how many projects are worked on at a time; 8 when zero.
	Concurrency int
	// Progress reports how many projects have been read or, in [Plan.Apply], how
	// many changes are finished. Calls never overlap. It must not call [Plan.Apply].
	Progress func(done, total int)
	// BeforeWrite is called by [Plan.Apply] just before it sends a change, so
	// that you can keep a journal for [PlanUndo] that survives a crash. If it
	// returns an error, that change is not sent. Calls never overlap. It must not
	// call [Plan.Apply].
	BeforeWrite func(Change) error
}

func (o *Options) orDefault() *Options { return cmp.Or(o, &Options{}) }

func (o *Options) reader(c *bimplus.Client) (*team.Reader, error) {
	o = o.orDefault()
	return team.NewReader(c, o.Concurrency, o.Progress)
}

// Errors in a [Result], for [errors.Is].
var (
	// ErrStale means that the member has changed since the plan was made, and was
	// left alone. From [Plan.Recheck], it means that the whole plan no longer fits.
	ErrStale = errors.New("changed since the plan was made")
	// ErrNotAttempted means that nothing was sent for the change.
	ErrNotAttempted = errors.New("not attempted")
)

// ErrProtected means that a call would change a team owner or a team admin, or
// remove the caller. When planning, the error matches [bimplus.ErrInvalidInput] too.
var ErrProtected = errors.New("the person is protected")
