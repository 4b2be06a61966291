package roster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/internal/table"
)

// A lazyError builds its message only when asked. A roster can have a million
// bad cells, and only the first thousand causes are described.
type lazyError func() string

func (e lazyError) Error() string { return e() }

// An ambiguousError says that a cell matches several items.
type ambiguousError struct{ lazyError }

func (ambiguousError) Unwrap() error { return bimplus.ErrAmbiguous }

// A notFoundError says that a cell matches nothing.
type notFoundError struct {
	noun, cell string
	index      interface {
		hintFor(cell string) string
		ungarble(cell string) (garbledName, bool)
	}
}

func (e *notFoundError) Error() string {
	if name, ok := e.index.ungarble(e.cell); ok {
		return fmt.Sprintf("no %s %s: %s", e.noun, quoteCell(e.cell), name.explain())
	}
	if e.cell == emptyFormulaValue {
		return fmt.Sprintf("no %s %q: formulas show this where they refer to an empty cell, so fill in that cell or delete the row", e.noun, e.cell)
	}
	return fmt.Sprintf("no %s %s %s", e.noun, quoteCell(e.cell), e.index.hintFor(e.cell))
}

// Is matches [bimplus.ErrNotFound] for a person only. Callers take that for "gone
// already", which a misspelt project, an empty cell or a garbled address does not show.
func (e *notFoundError) Is(target error) bool {
	if name, garbled := e.index.ungarble(e.cell); garbled {
		return name.byConsole && target == errs.ErrConsoleEncoding
	}
	return e.noun == personNoun && sheet.Trim(e.cell) != "" && (target == bimplus.ErrNotFound || target == errs.ErrUnknownPerson)
}

// invalidName is the error of a call that was given a name that does not resolve.
func invalidName(cause error) error {
	return errs.WithMessage("roster: "+cause.Error(), bimplus.ErrInvalidInput, cause)
}

// explainEntries returns the error for a roster in which some cell does not resolve.
// It goes through every cell, so that one run reports every mistake.
func (t *teamState) explainEntries(ctx context.Context, file *Sheet, rows []row, nonMembers nonMemberPolicy) error {
	var bad entryErrors
	roles := findBadRoles(file.Entries, rows)
	for i, e := range file.Entries {
		if err := ctx.Err(); err != nil {
			return fmt.Errorf("roster: %w", err)
		}
		line, p, people := cmp.Or(e.Line, i+1), rows[i].project, t.people
		if isEmptyFormulaRow(e) && !rows[i].userFound {
			bad.Add(line, "%s", emptyFormulaReason)
			continue
		}
		if p != nil {
			people = p.people
		} else {
			bad.add(line, func() error { _, err := t.projects.resolve(e.Project); return err })
		}
		// Without a project, the person has not been looked up yet.
		if !rows[i].userFound && (p != nil || !hasPerson(people, e.User)) && nonMembers.accept(people, e.User) == "" {
			bad.add(line, func() error { return nonMembers.explain(people, e.User) })
		}
		if roles.isBad[i] {
			bad.add(line, func() error { return roles.explain(p, rows[i].userID, e.Role) })
		}
	}
	joined, _ := errors.AsType[joinedError](bad.Join(func(line int, reason string) error {
		if file.Name != "" {
			reason += " (sheet " + quoteCell(file.Name) + ")"
		}
		return newLineError(line, reason)
	}))
	return &rosterError{joined, bad.matched}
}

// badRoles are the role cells that do not resolve.
type badRoles struct {
	isBad []bool // by entry
	// lackedBy has the project that lacks a role, or nil if several do. One misspelt
	// role is then reported once, and not once for each project.
	lackedBy map[missingRole]*projectState
}

type missingRole struct{ name, alternatives string }

func findBadRoles(entries []Entry, rows []row) *badRoles {
	const maxNames = 1000 // No more causes than this are described.
	b := &badRoles{make([]bool, len(entries)), map[missingRole]*projectState{}}
	for i, r := range rows {
		if r.project == nil {
			continue
		}
		_, err := r.project.resolveRoles(r.userID, entries[i].Role)
		b.isBad[i] = err != nil
		if missing, ok := errors.AsType[*notFoundError](err); ok {
			key := missingRole{missing.cell, r.project.roles.listNames()}
			if first, seen := b.lackedBy[key]; !seen && len(b.lackedBy) < maxNames {
				b.lackedBy[key] = r.project
			} else if seen && first != r.project {
				b.lackedBy[key] = nil
			}
		}
	}
	return b
}

func (b *badRoles) explain(p *projectState, userID uuid.UUID, cell string) error {
	_, err := p.resolveRoles(userID, cell)
	if missing, ok := errors.AsType[*notFoundError](err); ok && missing.cell != emptyFormulaValue {
		_, garbled := p.roles.ungarble(missing.cell)
		if first, seen := b.lackedBy[missingRole{missing.cell, p.roles.listNames()}]; seen && first == nil && !garbled {
			return fmt.Errorf("no role %s in several projects (they have %s)", quoteCell(missing.cell), p.roles.listNames())
		}
	}
	return err
}

// entryErrors collects the cells that do not resolve.
type entryErrors struct {
	table.LineErrors
	matched []error // the sentinels that the cells' errors match
}

// add records a bad cell. Keeping an error for each row would take too much memory,
// so cause makes it again, and is called only if the error is shown.
func (e *entryErrors) add(line int, cause func() error) {
	e.Add(line, "%v", lazyError(func() string {
		err := cause()
		for _, sentinel := range []error{bimplus.ErrNotFound, bimplus.ErrAmbiguous, errs.ErrUnknownPerson, errs.ErrConsoleEncoding} {
			if !slices.Contains(e.matched, sentinel) && errors.Is(err, sentinel) {
				e.matched = append(e.matched, sentinel)
			}
		}
		return err.Error()
	}))
}

// A joinedError is like the result of [errors.Join].
type joinedError interface {
	error
	Unwrap() []error
}

// A rosterError joins a roster's [LineError] values. It also matches the sentinels of
// their causes, because a LineError keeps only text.
type rosterError struct {
	joinedError
	matched []error
}

func (e *rosterError) Is(target error) bool { return slices.Contains(e.matched, target) }
