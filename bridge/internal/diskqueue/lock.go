package diskqueue

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

// ErrInUse means that another process holds the spool.
var ErrInUse = errors.New("another process is using it, and each bridge needs a folder of its own")

// lockPatience outlasts the instant for which [Inspect] takes the lock.
const lockPatience = 500 * time.Millisecond

// lock takes the spool until the lock is closed or the process ends, however it ends.
func lock(dir string) (*flock.Flock, error) {
	ctx, cancel := context.WithTimeout(context.Background(), lockPatience)
	defer cancel()
	// Opening for writing shows a read-only volume at the start, not in the first outage.
	l := flock.New(filepath.Join(dir, lockFile), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(fileMode))
	_, err := l.TryLockContext(ctx, 10*time.Millisecond)
	if errors.Is(err, context.DeadlineExceeded) {
		return nil, ErrInUse
	}
	return l, err
}

func isLocked(dir string) (bool, error) {
	l := flock.New(filepath.Join(dir, lockFile), flock.SetFlag(os.O_RDONLY))
	free, err := l.TryRLock()
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	return !free, errors.Join(err, l.Close())
}
