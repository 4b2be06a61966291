package roster

import (
	"errors"

	"github.com/bimplus-go/bimplus"
)

// Some servers keep only a person's primary role, and drop the others without an error.

// oneRoleError is the failure of a change to several roles, of which the server kept the primary one.
type oneRoleError struct {
	cause error
	kept  []bimplus.RoleRef // nil unless the server's own reply says so
}

func (e *oneRoleError) Error() string {
	return e.cause.Error() + " (this server keeps only one role for a person: name just one, and to replace the role that they have, use PlanSet or --replace)"
}

func (e *oneRoleError) Unwrap() error { return e.cause }

func (p *projectApplier) explainOneRole(r *Result, reply *bimplus.ProjectMember) {
	if r.Err == nil || reply == nil || len(r.Change.To) < 2 {
		return
	}
	primary := r.Change.after().roles[:1]
	switch {
	case holdsExactly(reply, primary):
		r.Err = &oneRoleError{r.Err, primary}
		if before := r.Change.before(); before.equal(membershipOf(reply)) && before.equal(membershipOf(p.members[r.Change.User.ID])) {
			r.Wrote = false // the person had that one role already
		}
	case holdsExactly(p.members[r.Change.User.ID], primary) && !errors.Is(r.Err, bimplus.ErrOutcomeUnknown):
		r.Err = &oneRoleError{r.Err, nil}
	}
}

// mayDemoteWithOneRole reports whether an update would take project admin away
// on such a server, although one of the further roles gives it.
func (a adminRoles) mayDemoteWithOneRole(c Change) bool {
	return len(c.From) == 1 && a.includeAdmin(c.From) && !a[c.after().primary()]
}
