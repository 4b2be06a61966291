package access_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
)

func TestAccessorsReturnCopies(t *testing.T) {
	s := sample(t)
	s.People()[0].Role = bimplus.TeamRoleOwner
	_ = append(s.People(), bimplus.TeamMember{})
	s.Projects()[0].Name = "changed"
	s.Roles()[0].Grants[0].Access = bimplus.AccessAdmin
	s.Grants(architect, hospital)[0].Access = bimplus.AccessAdmin
	s.RowsOf(architect)[0].Roles[0].Name = "changed"
	for _, d := range access.Diff(nil, s) {
		clear(d.GrantsGained)
		if d.After != nil {
			d.After.Status = "changed"
		}
	}
	assert.Equal(t, sample(t), s)
}

func TestNilSnapshotIsEmpty(t *testing.T) {
	var s *access.Snapshot
	assert.True(t, s.Partial())
	for _, value := range []any{s.Team(), s.LoadedAt(), s.People(), s.Projects(), s.Unread(), s.WithGrants(owner, nil).Rows(), s.Roles(), s.Rows(), s.RowsOf(owner), s.Grants(owner, bridge), access.Diff(s, s)} {
		assert.Empty(t, value)
	}
}
