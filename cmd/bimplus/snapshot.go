package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/describe"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/text"
)

const saveAuditAdvice = `A team owner or admin can save one with "bimplus audit -o FILE.json".`

// otherReadsGrace is how long an answer that is ready waits for the invitations and the list of teams.
const otherReadsGrace = 10 * time.Second

// A teamAccess is what who and audit answer from.
type teamAccess struct {
	*access.Snapshot
	other   describe.OtherAccess
	project uuid.UUID // the one project that was asked about, or zero
}

// addFromFlag adds --from to cmd.
func addFromFlag(cmd *cobra.Command) *string {
	from := cmd.Flags().String("from", "", "answer from an audit that was saved as a .json `file`, with no sign-in")
	_ = cmd.MarkFlagFilename("from", "json") // it fails only for an unknown flag
	return from
}

// An accessQuery says what [app.readAccess] reads.
type accessQuery struct {
	access.Options
	from      string // a saved audit to read in place of the server
	project   string // a name or an id; empty for the whole team
	withOther bool   // also read the invitations, and whether the team is public
}

func (a *app) readAccess(ctx context.Context, q accessQuery) (t teamAccess, err error) {
	if q.from != "" {
		return a.readSavedAccess(q.from, q.project)
	}
	c, err := a.connect(ctx)
	if err != nil {
		return t, err
	}
	if q.project != "" {
		project, err := c.FindProject(ctx, q.project)
		if err != nil {
			return t, err
		}
		t.project, q.Projects = project.ID, []uuid.UUID{project.ID}
	}
	otherCtx, cancel := context.WithCancel(ctx)
	defer cancel()
	var reads sync.WaitGroup
	if q.withOther {
		startOtherReads(otherCtx, c, &reads, &t.other)
	}
	if t.Snapshot, err = access.Load(ctx, c, &q.Options); err != nil {
		cancel()
	}
	defer time.AfterFunc(otherReadsGrace, cancel).Stop()
	reads.Wait()
	return t, cmp.Or(err, ctx.Err())
}

// startOtherReads fills other in the background. A read that fails is no error, because the output then
// says what it does not show.
func startOtherReads(ctx context.Context, c *bimplus.Client, reads *sync.WaitGroup, other *describe.OtherAccess) {
	reads.Go(func() {
		list, err := c.ListInvitations(ctx, nil)
		other.Invitations, other.InvitationsRead = list, err == nil
	})
	reads.Go(func() {
		teams, _ := c.ListTeams(ctx)
		if found := text.Named(teams, func(t bimplus.Team) string { return t.Slug }, c.Team()); len(found) > 0 {
			other.Public = &found[0].Public
		}
	})
}

func (a *app) readSavedAccess(path, project string) (t teamAccess, err error) {
	t.other.Saved = true
	if t.Snapshot, err = readSnapshot(path); err != nil {
		return t, err
	}
	if a.team != "" && a.team != t.Team() {
		return t, ui.WithAdvice(fmt.Errorf("%s is an audit of team %q, not of %q", path, t.Team(), a.team), "Give an audit of that team, or leave out --team.")
	}
	if project == "" {
		return t, nil
	}
	found, err := findIn(slices.Concat(t.Projects(), t.Unread()), "project", project, func(p bimplus.Project) (string, uuid.UUID) { return p.Name, p.ID })
	if err != nil {
		return t, fmt.Errorf("%s: %w", path, err)
	}
	if t.project = found.ID; slices.Contains(t.Unread(), found) {
		return t, fmt.Errorf("%s does not know who had access to %q, because that project could not be read", path, project)
	}
	return t, nil
}

func readSnapshot(path string) (*access.Snapshot, error) {
	data, err := ui.ReadJSONFile(path)
	if err != nil {
		return nil, err
	}
	snapshot := new(access.Snapshot)
	if err := json.Unmarshal(data, snapshot); err != nil {
		if _, notJSON := errors.AsType[*json.SyntaxError](err); notJSON {
			err = errors.New("it is another kind of file, or is cut off")
		}
		return nil, ui.WithAdvice(fmt.Errorf("%s is not a whole saved audit: %w", path, err), saveAuditAdvice)
	}
	return snapshot, nil
}

// rows returns the rows of the project that was asked about, or else all rows.
func (t teamAccess) rows() []access.Row {
	return slices.DeleteFunc(t.Rows(), func(r access.Row) bool { return t.project != uuid.Nil && r.Project.ID != t.project })
}

// shareable returns a snapshot that may be given to the lead of the project that was asked about. It
// has no other project, and only this one's people and roles. A Snapshot cannot be edited, so this
// filters its stored form.
func (t teamAccess) shareable() (*access.Snapshot, error) {
	if t.project == uuid.Nil {
		return t.Snapshot, nil
	}
	keep := map[uuid.UUID]bool{t.project: true}
	for _, row := range t.rows() {
		keep[row.User.ID] = true
		for _, role := range row.Roles {
			keep[role.ID] = true
		}
	}
	isUnrelated := func(item json.RawMessage) bool {
		var ids struct {
			ID   uuid.UUID
			User struct{ ID uuid.UUID } // for a team member
		}
		return json.Unmarshal(item, &ids) != nil || !keep[cmp.Or(ids.ID, ids.User.ID)]
	}
	var saved struct {
		Version   int               `json:"version"`
		Team      string            `json:"team"`
		LoadedAt  string            `json:"loadedAt"`
		Partial   bool              `json:"partial"`
		People    []json.RawMessage `json:"people"`
		Outsiders []json.RawMessage `json:"outsiders"`
		Roles     []json.RawMessage `json:"roles"`
		Projects  []json.RawMessage `json:"projects"`
	}
	if err := convertJSON(t.Snapshot, &saved); err != nil {
		return nil, err
	}
	saved.Partial = true
	for _, list := range []*[]json.RawMessage{&saved.People, &saved.Outsiders, &saved.Roles, &saved.Projects} {
		*list = slices.DeleteFunc(*list, isUnrelated)
	}
	filtered := new(access.Snapshot)
	return filtered, convertJSON(saved, filtered)
}

func convertJSON(from, to any) error {
	data, err := json.Marshal(from)
	if err != nil {
		return err
	}
	return json.Unmarshal(data, to)
}
