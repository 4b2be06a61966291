// Package roster decides who is on a team's Bimplus projects, and with which roles.
//
// Every job has two steps. First you make a [Plan], which only reads from the
// server. Then you look it over, and [Plan.Apply] makes its changes.
//
//   - [NewPlan] plans from a roster: a table with the columns project, email and
//     role. [Read] reads one from a CSV file, and [Export] gives the current one.
//   - [PlanGrant], [PlanSet], [PlanRevoke] and [PlanRemove] plan for one person
//     in one project.
//   - [Offboard] plans to take a person off every project.
//   - [PlanUndo] plans to reverse the changes that [Made] returns.
//
// No plan changes a team owner or a team admin, or removes the caller, who is
// the person that the client is signed in as.
// docs/roster.md has the rules, and docs/roster-files.md the file formats.
//
// # Reading the source
//
// A row of a roster passes through three stages, each with its own files:
//
//  1. resolve_*.go turn text into ids. Start at resolveEntries, which finds the
//     projects, reads them, and looks up each row's person and roles.
//  2. plan_*.go make a Plan. NewPlan compares the roles that each person is to
//     have with those that they hold, and makes a Change of each difference.
//  3. apply_*.go carry it out. applyStep checks that the person is as the plan
//     expects, sends the change, and reads the project again to confirm it.
package roster

import (
	"cmp"
	"errors"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/team"
)

// Options tunes the calls of this package. Each of them accepts nil.
type Options struct {
	// Prune makes [NewPlan] remove people whom the roster leaves out of a
	// project that it names.
	Prune bool
	// KeepRoles makes [NewPlan] add a person's rows to the roles that they hold.
	// Without it, the rows replace those roles.
	KeepRoles bool
	// Invite makes [NewPlan] invite an address that the team does not have. It
	// cannot be combined with Prune.
	Invite bool
	// FromTeam makes [Offboard] remove the person from the team as well. The
	// caller must be a team owner or admin.
	FromTeam bool

	// Concurrency is how many projects are worked on at a time; 8 when zero.
	Concurrency int
	// Progress reports how many projects have been read or, in [Plan.Apply], how
	// many changes are finished. Calls never overlap.
	Progress func(done, total int)
	// BeforeWrite is called by [Plan.Apply] just before it sends a change, so
	// that you can keep a journal for [PlanUndo] that survives a crash. If it
	// returns an error, that change is not sent. Calls never overlap.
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
