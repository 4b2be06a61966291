package bimplustest_test

import (
	"context"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
)

func TestLatency(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	_, err := newWorld(t, bimplustest.WithLatency(time.Hour)).Client().ListTeams(ctx)
	assert.ErrorIs(t, err, context.DeadlineExceeded)
}

func TestMisusePanics(t *testing.T) {
	w := newWorld(t)
	assert.Panics(t, func() { w.Token(uuid.New()) })
	assert.Panics(t, func() { w.AddUser(w.user.Email, bimplus.TeamRoleGuest) })
	assert.Panics(t, func() { w.AddProject("P", bimplustest.WithTemplate(uuid.New())) })
	assert.Panics(t, func() { w.AddMember(w.project.ID, w.user.ID) })
	assert.Panics(t, func() { w.Inject(bimplustest.Fault{Status: 42}) })
	w.expect(200, "GET roles", "")
}
