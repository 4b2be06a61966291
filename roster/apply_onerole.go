package roster

import (
	"errors"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/errs"
)

// A one-role server keeps only a person's primary role, and drops the others without
// an error. A oneRoleError is the failure of a change to several roles on such a server.
type oneRoleError struct {
	cause error
	kept  []bimplus.RoleRef // nil unless the server's response says so
}

func (e *oneRoleError) Error() string {
	return e.cause.Error() + " (this server keeps only one role for a person: name just one, and to replace the role that they have, use PlanSet or --replace)"
}

func (e *oneRoleError) Unwrap() []error { return []error{e.cause, errs.ErrOneRole} }

// explainOneRole wraps the error of a change in a oneRoleError, if that is its cause.
func (p *projectApplier) explainOneRole(r *Result, response *bimplus.ProjectMember) {
	if r.Err == nil || response == nil || len(r.Change.To) < 2 {
		return
	}
	primary := r.Change.after().roles[:1]
	switch {
	case holdsExactly(response, primary):
		r.Err = &oneRoleError{r.Err, primary}
		if before := r.Change.before(); before.equal(membershipOf(response)) && before.equal(membershipOf(p.members[r.Change.User.ID])) {
			r.Wrote = false // The person had that one role already.
		}
	case holdsExactly(p.members[r.Change.User.ID], primary) && !errors.Is(r.Err, bimplus.ErrOutcomeUnknown):
		r.Err = &oneRoleError{r.Err, nil}
	}
}

// mayDemoteWithOneRole reports whether an update would take project admin rights
// away on a one-role server, because its primary role does not give them.
func (a adminRoles) mayDemoteWithOneRole(c Change) bool {
	return len(c.From) == 1 && a.includeAdmin(c.From) && !a[c.after().primary()]
}
