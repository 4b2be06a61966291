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
	_, err := newTestEnv(t, bimplustest.WithLatency(time.Hour)).Client().ListTeams(ctx)
	assert.ErrorIs(t, err, context.DeadlineExceeded)
}

func TestMisusePanics(t *testing.T) {
	env := newTestEnv(t)
	assert.Panics(t, func() { env.Token(uuid.New()) })
	assert.Panics(t, func() { env.AddUser(env.user.Email, bimplus.TeamRoleGuest) })
	assert.Panics(t, func() { env.AddProject("P", bimplustest.WithTemplate(uuid.New())) })
	assert.Panics(t, func() { env.AddMember(env.project.ID, env.user.ID) })
	assert.Panics(t, func() { env.Inject(bimplustest.Fault{Status: 42}) })
	env.expect(200, "GET roles", "")
}
