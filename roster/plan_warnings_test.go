package roster_test

import (
	"fmt"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/observe"
	"github.com/bimplus-go/bimplus/roster"
)

func TestNoAdmin(t *testing.T) {
	for name, tc := range map[string]struct {
		team, roster []string
		warns        bool
	}{
		"demoted":                  {[]string{"P a Admin"}, []string{"P a Viewer"}, true},
		"removed":                  {[]string{"P a Admin"}, []string{"P b Viewer"}, true},
		"replaced":                 {[]string{"P a Admin"}, []string{"P b Admin"}, false},
		"another stays":            {[]string{"P a Admin", "P b Admin"}, []string{"P b Admin"}, false},
		"had none":                 {[]string{"P a Editor"}, []string{"P b Viewer"}, false},
		"admin by rights goes":     {[]string{"P a Lead"}, []string{"P a Viewer"}, true},
		"admin by rights comes":    {[]string{"P a Admin"}, []string{"P b Lead"}, false},
		"admin by name alone":      {[]string{"P a Admin"}, []string{"P b Administrator"}, true},
		"a team admin stays":       {[]string{"P a Admin", "P admin Admin"}, []string{"P admin Admin"}, false},
		"the owner stays":          {[]string{"P a Admin", "P owner Lead"}, []string{"P b Viewer"}, false},
		"the owner only edits":     {[]string{"P a Admin", "P owner Editor"}, []string{"P b Viewer"}, true},
		"admin role comes second":  {[]string{"P a Lead"}, []string{"P a Viewer,Admin"}, true},
		"admin role comes first":   {[]string{"P a Lead"}, []string{"P a Admin,Viewer"}, false},
		"admin role stays primary": {[]string{"P a Admin"}, []string{"P a Viewer,Admin"}, false},
		"only a team admin had":    {[]string{"P a Viewer", "P admin Admin"}, []string{"P b Viewer"}, false},
		"passive replacement":      {[]string{"P a Admin"}, []string{"P passive Admin"}, true},
	} {
		t.Run(name, func(t *testing.T) {
			everywhere(t, nil, func(t *testing.T, w *world) {
				w.addRole("Lead", "Admin")
				w.addRole("Administrator", "Edit")
				w.AddUser("passive@example.com", bimplus.TeamRoleMember, bimplustest.Passive())
				w.set(tc.team...)
				var want []roster.Warning
				message := "project P would be left with no project admin"
				if name == "admin role comes second" {
					message += " if the server keeps only one role for a person: name the admin role first"
				}
				if tc.warns {
					want = append(want, roster.Warning{
						Kind: roster.NoAdmin, Project: bimplus.Project{ID: w.ids["P"], Name: "P"}, Message: message,
					})
				}
				assert.Equal(t, want, w.plan(prune, tc.roster...).Warnings)
			})
		})
	}
}

func TestEveryKindOfPlanWarnsOfNoAdmin(t *testing.T) {
	everywhere(t, nil, func(t *testing.T, w *world) {
		ctx := t.Context()
		made := roster.Made(w.apply(w.plan(nil, "P a Admin")))
		for _, plan := range []*roster.Plan{
			w.plan(invite, "P a Viewer", "P new Admin"),
			w.must(roster.PlanRevoke(ctx, w.client, "P", "a@example.com", "Project_Admin")),
			w.must(roster.Offboard(ctx, w.client, "a@example.com", nil)),
			w.must(roster.PlanUndo(ctx, w.client, made)),
		} {
			assert.Equal(t, []roster.WarningKind{roster.NoAdmin}, warningKinds(plan), plan)
		}
	})
}

func TestUnlisted(t *testing.T) {
	everywhere(t, []string{"P a Viewer", "P b Viewer", "P admin Viewer", "Q a Viewer", "R c Viewer"}, func(t *testing.T, w *world) {
		assert.Equal(t, `Plan for team best-company: no changes.

Warning: the roster leaves out 1 person who keeps access to project P: b@example.com.
`, w.plan(nil, "P a Viewer", "Q a Viewer").String())
		assert.Empty(t, w.plan(prune, "P a Viewer").Warnings)
	})
}

func TestManyRemovals(t *testing.T) {
	// A project has the people numbered first to last. The roster leaves out the first drops of them.
	type project struct{ first, last, drops int }
	for name, tc := range map[string]struct {
		projects []project
		want     []string
	}{
		"two are not many":        {[]project{{1, 3, 2}}, nil},
		"a quarter is not many":   {[]project{{1, 12, 3}}, nil},
		"more than a quarter":     {[]project{{1, 11, 3}}, []string{"3 of the 11 people in project P would be removed"}},
		"of one project":          {[]project{{1, 4, 3}, {5, 30, 1}}, []string{"3 of the 4 people in project P would be removed"}},
		"of all projects":         {[]project{{1, 3, 2}, {4, 6, 2}}, []string{"4 of the 6 people in these projects would be removed from at least one of them"}},
		"the same two everywhere": {[]project{{1, 3, 2}, {1, 3, 2}, {1, 3, 2}}, nil},
	} {
		w := newWorld(t, oneRoleServer) // which lists the owner and the admin too
		for i := 1; i <= 30; i++ {
			w.ids[fmt.Sprint(i)] = w.AddUser(fmt.Sprint(i, "@example.com"), bimplus.TeamRoleMember).ID
		}
		var kept, got []string
		for i, p := range tc.projects {
			for n := p.first; n <= p.last; n++ {
				line := fmt.Sprintf("%c %d Viewer", 'P'+i, n)
				if w.set(line); n >= p.first+p.drops {
					kept = append(kept, line)
				}
			}
		}
		for _, warning := range w.plan(prune, kept...).Warnings {
			assert.Equal(t, roster.ManyRemovals, warning.Kind)
			got = append(got, warning.Message)
		}
		assert.Equal(t, tc.want, got, name)
	}
}

func TestAMemberWithSeveralRolesShowsThatTheServerKeepsThem(t *testing.T) {
	w := newWorld(t, nil)
	w.addRole("Lead", "Admin")
	w.set("P a Lead")
	saved := w.must(w.planCommand("set P a Viewer Admin"))
	assert.Equal(t, []roster.WarningKind{roster.NoAdmin}, warningKinds(saved))
	saved.Warnings = nil
	assert.Equal(t, []roster.WarningKind{roster.NoAdmin}, warningKinds(w.must(saved.Recheck(t.Context(), w.client, nil))))

	w.set("P b Viewer,Editor")
	assert.Empty(t, w.must(w.planCommand("set P a Viewer Admin")).Warnings)
}

func TestProjectsWithNoAdminAreObserved(t *testing.T) {
	everywhere(t, []string{"P a Admin", "Q a Viewer"}, func(t *testing.T, w *world) {
		seen := map[uuid.UUID]bool{}
		ctx := observe.WithAdmins(t.Context(), func(project uuid.UUID, hasNone bool) { seen[project] = hasNone })
		w.must(roster.Offboard(ctx, w.client, "a@example.com", nil))
		assert.Equal(t, map[uuid.UUID]bool{w.ids["P"]: false, w.ids["Q"]: true}, seen)
	})
}
