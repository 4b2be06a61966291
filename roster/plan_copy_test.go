package roster_test

import (
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/roster"
)

func TestPlanCopyPerson(t *testing.T) {
	everywhere(t, []string{"P a Admin", "Q a Viewer", "Q b Viewer", "R b Editor", "R owner Viewer"}, func(t *testing.T, w *world) {
		copyToB := func(from string) *roster.Plan {
			return w.must(roster.PlanCopyPerson(t.Context(), w.client, from, "b@example.com", nil))
		}
		assert.Equal(t, []string{"R: ~ b (Editor -> Editor, Viewer)"}, changes(copyToB("owner@example.com")), "Account_Owner is not copied")
		plan := copyToB("a@example.com")
		assert.Equal(t, []string{"P: + b (Admin)"}, changes(plan))
		w.apply(plan)
		assert.Equal(t, &roster.Plan{Team: bimplustest.Team, Changes: []roster.Change{}}, copyToB("a@example.com"))

		plan = w.must(roster.PlanCopyPerson(t.Context(), w.ClientFor(w.ids["a"]), "b@example.com", "c@example.com", nil))
		assert.Equal(t, []string{"P: + c (Admin)", "Q: + c (Viewer)"}, changes(plan))
		assert.Equal(t, []roster.SkipKind{roster.SkipNotVisible}, skipKinds(plan))
	})
}

func TestPlanCopyProject(t *testing.T) {
	everywhere(t, []string{"P a Admin", "P b Viewer", "P c Viewer", "P admin Editor", "Q b Editor", "Q c Viewer", "Q d Admin"}, func(t *testing.T, w *world) {
		plan := w.must(roster.PlanCopyProject(t.Context(), w.client, "P", "q", nil))
		assert.Equal(t, []string{"Q: + a (Admin)", "Q: ~ b (Editor -> Editor, Viewer)"}, changes(plan))
		assert.Equal(t, []roster.SkipKind{roster.SkipProtected}, skipKinds(plan))
		assert.Empty(t, plan.Warnings)
	})
}

func TestCopyToAProjectWithAnotherTemplate(t *testing.T) {
	w := newWorld(t, nil)
	template, err := w.client.CreateTemplate(t.Context(), bimplus.TemplateInput{Name: "T"})
	require.NoError(t, err)
	w.ids["S"] = w.AddProject("S", bimplustest.WithTemplate(template.ID)).ID
	for name, level := range map[string]string{"Same": "View", "Higher": "Admin", "Missing": ""} {
		w.addRole(name, "View")
		if level != "" {
			_, err := w.client.CreateRole(t.Context(), bimplus.RoleInput{
				Name: "Project_" + name, TemplateID: template.ID, Resources: []bimplus.Resource{{Name: "UserRightProject", Rights: []string{"Project" + level}}},
			})
			require.NoError(t, err)
		}
	}
	w.set("P a Same,Missing", "P b Higher")
	plan := w.must(roster.PlanCopyProject(t.Context(), w.client, "P", "S", nil))
	require.Equal(t, []string{"S: + a (Same)"}, changes(plan))
	assert.NotEqual(t, w.ids["Same"], plan.Changes[0].To[0].ID)
	assert.Equal(t, []roster.SkipKind{roster.SkipUnknownRole, roster.SkipUnknownRole}, skipKinds(plan))
	w.apply(plan)
}

func TestCopyLeavesOutAFormerMember(t *testing.T) {
	w := newWorld(t, nil, "P a Viewer")
	w.rewriteResponses("company/members", strings.NewReplacer(w.ids["a"].String(), uuid.NewString(), `"a@`, `"e@`).Replace)
	plan := w.must(roster.PlanCopyProject(t.Context(), w.client, "P", "Q", nil))
	assert.Empty(t, plan.Changes)
	assert.Equal(t, []roster.SkipKind{roster.SkipNotInTeam}, skipKinds(plan))

	plan = w.must(roster.PlanCopyPerson(t.Context(), w.client, "a@example.com", "b@example.com", nil))
	assert.Equal(t, []string{"P: + b (Viewer)"}, changes(plan), "their successor can still get their roles")
}
