package main

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/testkit/manual"
	"github.com/bimplus-go/bimplus/right"
)

func (e *testEnv) roleID(name string) uuid.UUID {
	role, err := e.Client().FindRole(e.t.Context(), name)
	require.NoError(e.t, err)
	return role.ID
}

// addRole makes a role that may view, on any kind of server.
func (e *testEnv) addRole(in bimplus.RoleInput) uuid.UUID {
	viewer, err := e.Client().GetRole(e.t.Context(), bimplus.ProjectViewerRoleID)
	require.NoError(e.t, err)
	in.Resources = viewer.Resources
	role, err := e.Client().CreateRole(e.t.Context(), in)
	require.NoError(e.t, err)
	return role.ID
}

func (e *testEnv) rightsOf(nameOrID string) string {
	role, err := e.Client().FindRole(e.t.Context(), nameOrID)
	require.NoError(e.t, err)
	return ui.Join(role.Grants(), right.Format)
}

func (e *testEnv) invite(email string, teamRole bimplus.TeamRole, project string, roleID uuid.UUID) uuid.UUID {
	invitation, err := e.Client().Invite(e.t.Context(), bimplus.InvitationInput{
		Email: email, TeamRole: teamRole, Projects: []bimplus.InvitedProject{{ProjectID: e.projectID(project), RoleID: roleID}},
	})
	require.NoError(e.t, err)
	return invitation.ID
}

func (e *testEnv) openInvitations() []bimplus.Invitation {
	list, err := e.Client().ListInvitations(e.t.Context(), nil)
	require.NoError(e.t, err)
	return slices.DeleteFunc(list, func(inv bimplus.Invitation) bool { return !inv.IsOpen() })
}

// refuses requires that a command fails although it has --yes, and writes nothing.
func (e *testEnv) refuses(args ...string) (stderr string) {
	e.t.Helper()
	writes := e.writeCount()
	r := e.run(exitFailed, append(args, "--yes")...)
	assert.Equal(e.t, writes, e.writeCount(), args)
	assertUserFriendly(e.t, r)
	return r.stderr
}

// goBack runs the command that a run has printed for going back.
func (e *testEnv) goBack(r result) {
	e.t.Helper()
	_, line, found := strings.Cut(r.stderr, "To go back, run: ")
	require.True(e.t, found, r.stderr)
	commands, _ := manual.Block{Language: "sh", Text: line}.Commands()
	e.run(0, append(commands[0][1:], "--yes")...)
}

// A slowAnswer says yes after something else has happened.
type slowAnswer func()

func (meanwhile slowAnswer) Read(p []byte) (int, error) {
	meanwhile()
	return copy(p, "y\n"), io.EOF
}

// runWhileOthersAct runs a command on a terminal, and calls meanwhile while its question is open.
func (e *testEnv) runWhileOthersAct(meanwhile func(), args ...string) result {
	for name, value := range e.vars {
		e.t.Setenv(name, value)
	}
	var out, err strings.Builder
	status := run(e.t.Context(), args, ui.Console{In: slowAnswer(meanwhile), Out: &out, Err: &err, InIsTerminal: true})
	return result{out.String(), err.String(), status}
}

// editCommands returns a command line for each kind of edit, and prepares the team for them.
func editCommands(e *testEnv) [][]string {
	e.addRole(bimplus.RoleInput{Name: "Spare"})
	e.invite("new@example.com", "", "Schule West", bimplus.ProjectViewerRoleID)
	return [][]string{
		{"roles", "set", "Architekt", "Project/Project:Edit"}, {"roles", "set", "Boss", "Project/Project:Admin"},
		{"roles", "rename", "Architekt", "Planer"}, {"roles", "delete", "Spare"},
		{"people", "set", "client@example.com", "--role", "member"}, {"uninvite", "new@example.com"},
	}
}

func TestAnEditIsShownAndNeedsAYes(t *testing.T) {
	e := newTestEnv(t)
	for _, args := range editCommands(e) {
		writes := e.writeCount()
		r := e.run(exitFailed, args...)
		assert.Regexp(t, `^[-+~] `, r.stdout)
		assert.Contains(t, r.stderr, "no terminal")
		assert.Contains(t, e.runOnTerminal("n\n", args...).stderr, "the answer was not yes")
		assert.Equal(t, writes, e.writeCount())

		var printed struct{ Results []map[string]any }
		require.NoError(t, json.Unmarshal([]byte(e.run(0, append(args, "--yes", "--json")...).stdout), &printed))
		require.Len(t, printed.Results, 1)
		assert.Subset(t, printed.Results[0], map[string]any{"status": "done", "wrote": true})
		assert.Equal(t, writes+1, e.writeCount())
		assert.Contains(t, e.run(0, "history").stdout, args[0]+" ")
	}
}

func TestAnEditThatDoesNotShowIsNotCalledDone(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	commands := editCommands(e)
	for _, args := range commands {
		e.SetReadLag(time.Hour)
		r := e.run(exitFailed, append(args, "--yes", "--json")...)
		assert.Contains(t, r.stdout, `"status": "unknown"`, args)
		assert.Contains(t, r.stderr, "does not show it yet")
	}
}

func TestAnEditIsSettledByReadingAgain(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	var wrote atomic.Bool
	e.useProxy(func(resp *http.Response) error {
		switch {
		case resp.Request.Method == http.MethodPost:
			return errors.New("the response is lost")
		case resp.Request.Method == http.MethodPut:
			wrote.Store(true)
		case wrote.Load():
			resp.StatusCode = http.StatusForbidden
		}
		return nil
	})
	assert.Contains(t, e.run(0, "roles", "set", "Boss", "Project/Project:Admin", "--yes").stdout, "Done, and confirmed.")
	assert.Contains(t, e.run(0, "roles", "rename", "Boss", "Chief", "--yes").stdout, "Accepted, not confirmed")
}

func TestAnEditLeavesAloneWhatChangedWhileItAsked(t *testing.T) {
	e := newTestEnv(t)
	commands := editCommands(e)
	command := func(args ...string) func() { return func() { e.run(0, append(args, "--yes")...) } }
	for i, c := range []struct {
		meanwhile func()
		want      string
	}{
		{command("roles", "set", "Architekt", "Layer/MEP:View"), "meanwhile"},
		{command("roles", "set", "boss", "Layer/MEP:View"), "meanwhile"},
		{command("roles", "set", "Planer", "Layer/MEP:View"), "another role has the name"},
		{command("grant", "Schule West", "surveyor@example.com", "Spare"), "held by 1 person"},
		{command("people", "set", "client@example.com", "--status", "passive"), "meanwhile"},
		{func() { e.AcceptInvitation(e.openInvitations()[0].ID) }, "bimplus offboard new@example.com"},
	} {
		writes := 0
		r := e.runWhileOthersAct(func() { c.meanwhile(); writes = e.writeCount() }, commands[i]...)
		assert.Equal(t, exitFailed, r.status, commands[i])
		assert.Contains(t, r.stderr, c.want)
		assert.Equal(t, writes, e.writeCount(), commands[i])
	}
}

func TestNamesStayTextInAnEdit(t *testing.T) {
	t.Parallel()
	const name = "x\x1b[2J\u009b\u202e\a%sy"
	e := newTestEnv(t)
	project := e.AddProject("project" + name)
	e.AddMember(project.ID, e.AddUser("odd"+name+"@example.com", bimplus.TeamRoleGuest).ID, e.roleID("Architekt"))
	e.invite("new@example.com", "", project.ID.String(), e.addRole(bimplus.RoleInput{Name: name}))
	for _, args := range [][]string{
		{"invitations"}, {"who", project.ID.String()}, {"audit", "--project", project.Name},
		{"roles", "set", "Architekt", "Project/Project:Edit", "--yes"}, {"roles", "set", name, "Project/Project:Edit", "--yes"},
		{"people", "set", "odd" + name + "@example.com", "--role", "member", "--yes"},
		{"uninvite", "new@example.com", "--yes"}, {"roles", "rename", name, name + "2", "--yes"}, {"roles", "delete", name + "2", "--yes"},
	} {
		r := e.run(0, args...)
		assert.NotRegexp(t, `[\x1b\x{9b}\x{202e}\a]|%!`, r.stdout+r.stderr, args)
	}
}

func TestAnEditWhoseResultCannotBePrintedIsNotRecordedAsFailed(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	h := e.holdFirst(http.MethodPut)
	read, write, err := os.Pipe()
	require.NoError(t, err)
	p := e.command("roles", "rename", "Architekt", "Planer", "--yes")
	p.Stdout = write
	require.NoError(t, p.Start())
	e.await(h.reached)
	require.NoError(t, errors.Join(read.Close(), write.Close()))
	close(h.release)
	assert.NotZero(t, p.result().status)
	assert.False(t, e.historyOf(1).Failed)
}
