// Package observe lets the command follow what package roster sees and sends, for
// the command's journal. The hooks travel in a context, so they are no public API.
package observe

import (
	"context"

	"github.com/google/uuid"
)

type (
	adminsKey   struct{}
	acceptedKey struct{}
)

// WithAdmins returns a context under which planning calls f for each project that
// the plan changes. hasNone means that the project is known to have no project admin.
func WithAdmins(ctx context.Context, f func(project uuid.UUID, hasNone bool)) context.Context {
	return context.WithValue(ctx, adminsKey{}, f)
}

// Admins calls the hook of [WithAdmins], if there is one.
func Admins(ctx context.Context, project uuid.UUID, hasNone bool) {
	if f, ok := ctx.Value(adminsKey{}).(func(uuid.UUID, bool)); ok {
		f(project, hasNone)
	}
}

// WithAccepted returns a context under which Apply calls f as soon as the server has
// accepted a change to a project's member. Calls may overlap.
func WithAccepted(ctx context.Context, f func(project, user uuid.UUID)) context.Context {
	return context.WithValue(ctx, acceptedKey{}, f)
}

// Accepted calls the hook of [WithAccepted], if there is one.
func Accepted(ctx context.Context, project, user uuid.UUID) {
	if f, ok := ctx.Value(acceptedKey{}).(func(uuid.UUID, uuid.UUID)); ok {
		f(project, user)
	}
}
