package diskqueue_test

import (
	"context"
	"io/fs"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/wabridge/wabridge/bridge/internal/diskqueue"
	"github.com/wabridge/wabridge/bridge/internal/diskqueue/disktest"
	"github.com/wabridge/wabridge/schemas"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// fixture is an open store with its main queue.
type fixture struct {
	*diskqueue.Store
	main *diskqueue.Queue
	dir  string
	disk *disktest.Disk
}

const roomy = 1 << 30

func open(t *testing.T, dir string, maxBytes int64) fixture {
	t.Helper()
	disk := new(disktest.Disk)
	store, err := diskqueue.Open(dir, maxBytes, disk)
	must(t, err)
	t.Cleanup(func() { must(t, store.Close()) })
	return fixture{Store: store, main: store.Queue(""), dir: dir, disk: disk}
}

func (f fixture) reopen(t *testing.T) fixture {
	t.Helper()
	must(t, f.Close())
	return open(t, f.dir, roomy)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func entry(id string, bodyBytes int) []diskqueue.Entry {
	return []diskqueue.Entry{{Delivery: schemas.Delivery{ID: id, ReceivedAt: time.Now(), Body: make([]byte, bodyBytes)}}}
}

func (f fixture) add(t *testing.T, ids ...string) {
	t.Helper()
	for _, id := range ids {
		must(t, f.main.Append(t.Context(), entry(id, 100)))
	}
}

// addLater gives the result of an append that runs in the background.
func (f fixture) addLater(ctx context.Context, id string) <-chan error {
	result := make(chan error, 1)
	go func() { result <- f.main.Append(ctx, entry(id, 100)) }()
	return result
}

func drain(t *testing.T, q *diskqueue.Queue) (ids, damage []string) {
	t.Helper()
	for !q.Empty() {
		head, err := q.Head(t.Context())
		must(t, err)
		for _, e := range head.Entries {
			ids = append(ids, e.Delivery.ID)
		}
		if head.Damage != "" {
			damage = append(damage, head.Damage)
		}
		must(t, q.Finish(head))
	}
	return ids, damage
}

func (f fixture) wantDrained(t *testing.T, damagedFiles int, want ...string) {
	t.Helper()
	if ids, damage := drain(t, f.main); !slices.Equal(ids, want) || len(damage) != damagedFiles {
		t.Fatalf("drained %q with damage %q, want %q with %d damaged files", ids, damage, want, damagedFiles)
	}
}

// files lists what is below a folder of the spool.
func (f fixture) files(t *testing.T, folder string) (paths []string) {
	t.Helper()
	must(t, filepath.WalkDir(filepath.Join(f.dir, folder), func(path string, d fs.DirEntry, err error) error {
		if err == nil && !d.IsDir() {
			paths = append(paths, path)
		}
		return err
	}))
	return paths
}
