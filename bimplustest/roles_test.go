package bimplustest_test

import (
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func TestFiltersAndTemplates(t *testing.T) {
	env := newTestEnv(t)
	builtIn := []string{"Project_Admin", "Project_Editor", "Project_Viewer"}
	assert.Equal(t, builtIn, env.names(200, "GET roles/?rights=undefined&customrole=undefined&_=1"))
	assert.Equal(t, builtIn, env.names(200, "GET roles?rights=false&customrole=true"))
	assert.Equal(t, []string{"Account_Owner"}, env.names(200, "GET roles?rights=false&customrole=false"))
	assert.Equal(t, []string{"Layer"}, env.names(200, "GET rights?project=false&global=false&document=false&globalfreeattributes=false&layer=undefined"))

	template := idOf(t, env.expect(201, "POST projectrightsrolestemplates", `{"name":"T"}`)).String()
	role := idOf(t, env.expect(201, "POST roles", `{"name":"In T","projectRightsRolesTemplate":{"id":"`+template+`"}}`))
	env.expect(200, "PUT roles/"+role.String(), `{"name":"Still in T","customRole":true,"resources":[]}`)
	env.expect(201, "POST roles", `{"name":"In default","customRole":true,"resources":[]}`)
	assert.Equal(t, []string{"Still in T"}, env.names(200, "GET roles?rights=false&rightsandrolestemplate="+template))
	assert.Equal(t, append(builtIn, "In default"), env.names(201, "GET projects/"+env.project.ID.String()+"/roles?rights=false"))
	env.expect(404, "POST {members}", memberBody(env.user.ID, role))

	for range 2 {
		env.expect(200, "PUT projectrightsrolestemplates/"+template+"/copyfrom", "{}")
	}
	assert.Equal(t, append(builtIn, builtIn...), env.names(200, "GET roles?rightsandrolestemplate="+template), "a copy is not idempotent")
}

func TestAChosenRoleIDIsHonouredOnce(t *testing.T) {
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		env, id := newTestEnv(t, opts...), uuid.New()
		body := `{"id":"` + id.String() + `","name":"R","customRole":true,"resources":[]}`
		assert.Equal(t, id, idOf(t, env.expect(201, "POST roles", body)))
		env.expect(409, "POST roles", body)
	})
}
