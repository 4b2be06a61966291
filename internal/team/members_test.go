package team

import (
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus"
)

func TestAMergedMemberCanLeaveTheirFirstGroup(t *testing.T) {
	first, second := bimplus.Group{ID: uuid.New()}, bimplus.Group{ID: uuid.New()}
	listedIn := func(g bimplus.Group) bimplus.ProjectMember {
		return bimplus.ProjectMember{Group: &g, Groups: []bimplus.Group{g}, ListedGroups: []uuid.UUID{g.ID}}
	}
	m := listedIn(first)
	merge(&m, listedIn(second))
	assert.Equal(t, []bimplus.Group{first, second}, Groups(m))

	m.Group = nil
	assert.Equal(t, []bimplus.Group{second}, Groups(m))
}
