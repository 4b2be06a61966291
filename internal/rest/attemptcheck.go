package rest

import (
	"context"
	"time"
)

type attemptCheckKey struct{}

// WithAttemptCheck returns a context whose writes call check just before each
// attempt, after every wait: for the backoff, the limiter and the token. If check
// returns an error, the attempt is not made and the call fails. That failure
// matches ErrOutcomeUnknown if an earlier attempt may have been applied.
//
// The function may make reads with the context that it gets. Its time does not
// count against the attempt's timeout.
func WithAttemptCheck(ctx context.Context, check func(context.Context) error) context.Context {
	return context.WithValue(ctx, attemptCheckKey{}, check)
}

// runAttemptCheck runs the function of [WithAttemptCheck], if there is one, and returns how long it took.
func (s *sender) runAttemptCheck(ctx context.Context) (time.Duration, error) {
	if !s.request.isWrite() {
		return 0, nil
	}
	check, ok := ctx.Value(attemptCheckKey{}).(func(context.Context) error)
	if !ok {
		return 0, nil
	}
	start := time.Now()
	if err := check(ctx); err != nil {
		return 0, err
	}
	return time.Since(start), ctx.Err()
}
