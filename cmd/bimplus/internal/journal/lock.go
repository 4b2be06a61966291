package journal

import (
	"context"
	"crypto/rand"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

// The file "turn" holds inUse while a run has the lock, and afterwards a text that no other run writes.
const (
	turnFile = "turn"
	inUse    = "in use"
)

// A Turn is a command's place among those that change the team. Get it before you read the team, so
// that Lock can tell whether what you read may be out of date.
type Turn struct {
	*Journal
	seen string
}

// Turn notes which run had the lock last. It creates no file.
func (j *Journal) Turn() Turn { return Turn{j, j.readTurn()} }

// IsOvertaken reports whether another run holds the lock, or has held it since [Journal.Turn].
func (t Turn) IsOvertaken() bool {
	return t.Journal != nil && (t.seen == inUse || t.seen != t.readTurn())
}

// Lock takes the journal's file lock, and calls onWait if it has to wait. overtaken reports whether
// another run has held the lock since [Journal.Turn]. The system releases the lock after a crash.
func (t Turn) Lock(ctx context.Context, onWait func()) (unlock func(), overtaken bool, err error) {
	if err := os.MkdirAll(t.dir, 0o700); err != nil {
		return nil, false, err
	}
	lock := flock.New(filepath.Join(t.dir, "lock"))
	isFree, err := lock.TryLock()
	if err == nil && !isFree {
		onWait()
		_, err = lock.TryLockContext(ctx, 50*time.Millisecond)
	}
	if err != nil {
		return nil, false, err
	}
	overtaken = !isFree || t.IsOvertaken()
	t.writeTurn(inUse)
	return func() {
		t.writeTurn(rand.Text())
		_ = lock.Unlock()
	}, overtaken, nil
}

func (j *Journal) readTurn() string {
	data, _ := os.ReadFile(filepath.Join(j.dir, turnFile)) // it is missing before the first run
	return string(data)
}

// writeTurn ignores a failure, so that a full disk does not prevent an undo.
func (j *Journal) writeTurn(text string) {
	_ = os.WriteFile(filepath.Join(j.dir, turnFile), []byte(text), 0o600)
}
