package journal

import (
	"context"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

// Lock takes the journal's file lock, so that no run deletes the file of another that is still
// writing. It calls onWait if it has to wait. The system releases the lock after a crash.
func (j *Journal) Lock(ctx context.Context, onWait func()) (unlock func(), err error) {
	if err := os.MkdirAll(j.dir, 0o700); err != nil {
		return nil, err
	}
	lock := flock.New(filepath.Join(j.dir, "lock"))
	locked, err := lock.TryLock()
	if err == nil && !locked {
		onWait()
		_, err = lock.TryLockContext(ctx, 50*time.Millisecond)
	}
	if err != nil {
		return nil, err
	}
	return func() { _ = lock.Unlock() }, nil
}
