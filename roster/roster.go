// Package roster sets the members of Bimplus projects from a spreadsheet.
//
// A roster is a table with the columns project, email and role, and a row for
// each role that a person holds. A person's rows in a project are their whole
// set of roles there. Each cell is a name or an id.
//
// [Read] a roster, make a [Plan] with [NewPlan], look it over, and
// [Plan.Apply] it. Only Apply writes. [Export] gives today's roster, and
// [Offboard] plans a leaver's removal. docs/roster.md has the file format and
// the safety rules.
package roster

import (
	"cmp"
	"errors"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/team"
)

// Options tunes the calls of this package. They all take nil.
type Options struct {
	// Prune makes [NewPlan] remove people whom the roster leaves out of a
	// project that it names.
	Prune bool
	// Concurrency is how many projects are worked on at a time; 8 when zero.
	Concurrency int
	// Progress counts projects read or, in [Plan.Apply], changes dealt with.
	// Calls never overlap.
	Progress func(done, total int)
}

func (o *Options) reader(c *bimplus.Client) (*team.Reader, error) {
	o = cmp.Or(o, &Options{})
	return team.NewReader(c, o.Concurrency, o.Progress)
}

// Errors in a [Result], for [errors.Is].
var (
	// ErrStale means that the member has changed since the plan was made, and was left alone.
	ErrStale = errors.New("changed since the plan was made")
	// ErrNotAttempted means that nothing was sent for the change.
	ErrNotAttempted = errors.New("not attempted")
)
