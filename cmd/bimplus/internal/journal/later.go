package journal

import (
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/roster"
)

// Later is what the newest runs did, which an undo or an old plan must not take back unnoticed.
type Later struct {
	Damaged   []*Run         // nothing is known of what these did
	ChangedBy map[Member]int // the newest run that is known to have changed a member, and is not undone
	removals  map[string][]Removal
}

// A Removal took a person off a project or out of the team, or revoked their invitation.
type Removal struct {
	roster.Change
	Run int
}

// Later reads the runs, from the newest back, for as long as isLater returns true.
func (j *Journal) Later(isLater func(*Run) bool) (*Later, error) {
	runs, err := j.Runs()
	if err != nil {
		return nil, err
	}
	later := &Later{ChangedBy: map[Member]int{}, removals: map[string][]Removal{}}
	for run := range runs {
		if !isLater(run) {
			break
		}
		if run.Damage != nil {
			later.Damaged = append(later.Damaged, run)
		}
		if run.Action != nil && run.Action.Uninvited != "" {
			later.add(run.Number, Entry{Change: roster.Change{Kind: roster.Uninvite, User: bimplus.User{Email: run.Action.Uninvited}}})
		}
		for _, e := range run.Entries {
			later.add(run.Number, e)
		}
	}
	return later, nil
}

func (l *Later) add(run int, e Entry) {
	member := MemberOf(e.Change)
	if !e.Stands() || l.ChangedBy[member] != 0 { // a newer run has the last word
		return
	}
	if e.Kind == roster.Remove || e.Kind == roster.Leave || e.Kind == roster.Uninvite {
		for _, key := range keysOf(e.User) {
			l.removals[key] = append(l.removals[key], Removal{e.Change, run})
		}
	}
	if e.Status != Unknown && e.IsOpen() && e.User.ID != uuid.Nil {
		l.ChangedBy[member] = run
	}
}

// FindRemoval returns a removal of the person for which match returns true.
func (l *Later) FindRemoval(user bimplus.User, match func(Removal) bool) (Removal, bool) {
	for _, key := range keysOf(user) {
		if i := slices.IndexFunc(l.removals[key], match); i >= 0 {
			return l.removals[key][i], true
		}
	}
	return Removal{}, false
}

// keysOf returns what identifies a person. In an invitation they have an address, but no id.
func keysOf(user bimplus.User) (keys []string) {
	if user.ID != uuid.Nil {
		keys = append(keys, user.ID.String())
	}
	if user.Email != "" {
		keys = append(keys, strings.ToLower(user.Email))
	}
	return keys
}
