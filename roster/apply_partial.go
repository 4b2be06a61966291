package roster

import (
	"errors"

	"github.com/bimplus-go/bimplus/internal/errs"
)

// A keptError is the error of a change in a project, with what the server kept in its place.
type keptError struct {
	error
	kept *membership
}

func (e *keptError) Unwrap() error { return e.error }

// classifyUnconfirmed decides on a write that may have been applied, but that the list does
// not show as made. kept is what its response showed in place of the change, or nil.
func (p *projectApplier) classifyUnconfirmed(r *Result, kept *membership, readsSucceeded bool) {
	c := r.Change
	before, listed := c.before(), membershipOf(p.members[c.User.ID])
	switch {
	case c.isPrimaryOnly(listed) && !listed.equal(before) && !p.showsSeveralRoles():
		kept, r.Err = listed, partial(listed.String()) // This holds after a lost response too.
	case kept == nil:
		return
	case readsSucceeded && !listed.equal(kept) && !listed.equal(before): // The response and the list disagree.
		r.Err = notShown(p.describeActual(c))
	case readsSucceeded && kept.equal(before):
		r.Err, r.Wrote = errors.New("the server accepted the change, but the person still "+p.describeActual(c)), false
	}
	if c.isPrimaryOnly(kept) {
		r.Err = &errs.GoAdviceError{
			Err:    errs.WithMessage(r.Err.Error()+"; this server keeps only one role for a person, so name just one", r.Err, errs.ErrOneRole),
			Advice: ", and use PlanSet to replace the role that they have",
		}
	}
	if len(kept.roles) > 0 && !kept.equal(before) {
		r.Err = &keptError{r.Err, kept}
	}
}

// isPrimaryOnly reports whether m is what a one-role server makes of a change to several
// roles. Such a server keeps the primary role, and drops the others without an error.
func (c Change) isPrimaryOnly(m *membership) bool {
	return len(c.To) > 1 && m != nil && len(m.roles) == 1 && m.primary() == c.after().primary()
}

// showsSeveralRoles reports whether a member has several roles, so that this is no one-role server.
func (p *projectApplier) showsSeveralRoles() bool {
	for _, m := range p.members {
		if len(m.RoleIDs()) > 1 {
			return true
		}
	}
	return false
}

// mayDemoteWithOneRole reports whether an update would take project admin rights
// away on a one-role server, because its primary role does not give them.
func (a adminRoles) mayDemoteWithOneRole(c Change) bool {
	return len(c.From) == 1 && a.includeAdmin(c.From) && !a[c.after().primary()]
}
