package describe_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/describe"
	"github.com/bimplus-go/bimplus/right"
)

func TestRights(t *testing.T) {
	for rights, want := range map[string]string{
		"":                      "none",
		"Project/Project:View":  "view",
		"Project/Project:Edit":  "edit",
		"Project/Project:Admin": "admin",
		"Layer/RoomModel:Edit":  "none; may edit the room model",
		"Global/AllModels":      "none; may view all models",

		"Project/Project:View Layer/RoomModel:Edit":                               "view; may also edit the room model",
		"Project/Project:View Layer/MEP:View Layer/mep:Admin Layer/MEP:Edit":      "view; may also act as admin of the layer mep",
		"Project/Project:Edit Project/ModelViewAll:Edit Project/ModelCreate:Edit": "edit; may also create models",
		"Project/Project:Admin Global/ProjectDelete Global/ProjectCreate":         "admin; may also create projects",
		"Project/Project:View Global/AllProjects":                                 "view; may also use the right Global/AllProjects",

		"Project/Project:View Global/ProjectDelete Document/DocumentShare GlobalFreeAttributes/FreeAttribute:View": "view; may also delete the project, share documents and view free attributes",
		"Project/Project:Edit Document/DocumentViewDenied Layer/MEP:Edit Document/DocumentDownloadDenied":          "edit; may also edit the layer MEP; may not view documents or download documents",
	} {
		var grants []bimplus.Grant
		for field := range strings.FieldsSeq(rights) {
			g, err := right.Parse(field)
			require.NoError(t, err)
			grants = append(grants, g)
		}
		assert.Equal(t, want, describe.Rights(grants).String(), rights)
	}
}

func TestARightOfAnUnknownLevelGivesNothing(t *testing.T) {
	assert.Zero(t, describe.Rights([]bimplus.Grant{right.Layer("MEP", "0"), right.Layer("MEP", ""), right.Project("Owner")}))
}

func TestRightsStayText(t *testing.T) {
	const trick = "x\x1b[2J\n"
	note := describe.Rights([]bimplus.Grant{right.Layer(trick, bimplus.AccessEdit), {Resource: trick, Right: trick, Access: bimplus.AccessView}}).Note
	assert.Equal(t, 3, strings.Count(note, "[2J"))
	assert.NotRegexp(t, "[\x1b\n]", note)
}
