package diskqueue_test

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/wabridge/wabridge/bridge/internal/diskqueue"
	"github.com/wabridge/wabridge/bridge/internal/diskqueue/disktest"
)

// These tests run on synctest's clock: its sleeps take no time, and its Wait returns when all else is blocked.

func TestAppendDoesNotReturnBeforeTheSyncs(t *testing.T) {
	for _, op := range []disktest.Op{disktest.Sync, disktest.SyncFolder} {
		synctest.Test(t, func(t *testing.T) {
			f := open(t, t.TempDir(), roomy)
			_, release := f.disk.Hang(op)
			result := f.addLater(t.Context(), "a")
			synctest.Wait()
			if len(result) > 0 || !f.main.Empty() {
				t.Errorf("the entry counts before %s has returned", op)
			}
			release()
			must(t, <-result)
			f.wantDrained(t, 0, "a")
		})
	}
}

func TestEveryNameOnTheWayToAnEntryIsSynced(t *testing.T) {
	root, disk := t.TempDir(), new(disktest.Disk)
	var steps []string
	disk.Intercept(func(op disktest.Op, path string) error {
		if relative, _ := filepath.Rel(root, path); op == disktest.SyncFolder {
			steps = append(steps, filepath.ToSlash(relative))
		} else if op != disktest.Remove {
			steps = append(steps, string(op))
		}
		return nil
	})
	store, err := diskqueue.Open(filepath.Join(root, "new", "spool"), roomy, disk)
	must(t, err)
	must(t, store.Queue("topic").Append(t.Context(), entry("a", 1)))
	must(t, store.Close())

	want := []string{".", "new", "new/spool", "new/spool/held", "create", "new/spool/held/topic", "write", "sync"}
	if steps = slices.Compact(steps); !slices.Equal(steps, want) {
		t.Errorf("the steps were %q, want %q", steps, want)
	}
}

func TestAppendsThatArriveDuringASyncShareTheNext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := open(t, t.TempDir(), roomy)
		var syncs atomic.Int32
		proceed := make(chan struct{})
		f.disk.Intercept(func(op disktest.Op, _ string) error {
			if op == disktest.Sync {
				syncs.Add(1)
				<-proceed
			}
			return nil
		})
		var ids []string
		var results []<-chan error
		for i := range 50 {
			ids = append(ids, fmt.Sprint(i))
			results = append(results, f.addLater(t.Context(), ids[i]))
			synctest.Wait()
		}
		proceed <- struct{}{}
		synctest.Wait()
		if len(results[0]) != 1 || len(results[1]) != 0 {
			t.Error("the first sync must answer the first append, and not one that came during it")
		}
		close(proceed)
		for _, result := range results {
			must(t, <-result)
		}
		if syncs.Load() != 2 {
			t.Errorf("%d syncs, want 2", syncs.Load())
		}
		f.wantDrained(t, 0, ids...)
	})
}

func TestAFailingDiskAcknowledgesNothingAndRecoversUnasked(t *testing.T) {
	for _, op := range []disktest.Op{disktest.Create, disktest.SyncFolder, disktest.Write, disktest.Sync} {
		for cause, isFull := range map[error]bool{syscall.EIO: false, syscall.ENOSPC: true, syscall.EDQUOT: true} {
			synctest.Test(t, func(t *testing.T) {
				f := open(t, t.TempDir(), roomy)
				f.disk.Fail(cause, op)
				err := <-f.addLater(t.Context(), "refused")
				if !errors.Is(err, cause) || errors.Is(err, diskqueue.ErrFull) != isFull {
					t.Fatalf("%s fails with %v, and Append gave %v", op, cause, err)
				}
				time.Sleep(time.Second)
				if err := f.Health(); !errors.Is(err, cause) {
					t.Errorf("%s still fails with %v, and Health is %v", op, cause, err)
				}

				f.disk.Mend()
				time.Sleep(time.Second)
				must(t, f.Health())
				if stats, files := f.Stats(), f.files(t, "."); stats.Bytes != 0 || stats.WriteErrors != 1 || len(files) != 1 {
					t.Errorf("stats %+v and files %q, want one error and only the lock", stats, files)
				}
				f.add(t, "a")
				f.wantDrained(t, 0, "a")
			})
		}
	}
}

func TestAFileIsNotUsedAgainAfterAFailure(t *testing.T) {
	for name, c := range map[string]struct {
		ops     []disktest.Op
		restart bool
		damaged int
	}{
		"sync":                              {ops: []disktest.Op{disktest.Sync}},
		"write, then a restart":             {ops: []disktest.Op{disktest.Write}, restart: true},
		"write and cleanup":                 {ops: []disktest.Op{disktest.Write, disktest.Truncate}},
		"write and cleanup, then a restart": {ops: []disktest.Op{disktest.Write, disktest.Truncate}, restart: true, damaged: 1},
	} {
		t.Run(name, func(t *testing.T) {
			f := open(t, t.TempDir(), roomy)
			f.add(t, "before")
			f.disk.Fail(syscall.EIO, c.ops...)
			if err := <-f.addLater(t.Context(), "refused"); err == nil {
				t.Fatal("a failed append returned nil")
			}
			f.disk.Mend()
			f.add(t, "after")
			if files := f.files(t, "queue"); len(files) != 2 {
				t.Errorf("the files are %q, want two", files)
			}
			if c.restart {
				f = f.reopen(t)
			}
			f.wantDrained(t, c.damaged, "before", "after")
		})
	}
}

func TestAHungDiskHangsNoCaller(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := open(t, t.TempDir(), roomy)
		_, release := f.disk.Hang(disktest.Sync)
		var held int64
		for i := range 10 {
			ctx, cancel := context.WithTimeout(t.Context(), time.Second)
			if err := <-f.addLater(ctx, fmt.Sprint(i)); !errors.Is(err, context.DeadlineExceeded) {
				t.Errorf("Append gave %v, want the deadline", err)
			}
			cancel()
			if i == 0 {
				held = f.Stats().Bytes
			}
		}
		if f.Health() == nil || f.Stats().Bytes != held {
			t.Errorf("Health is %v with %d bytes, want an error and only the first %d", f.Health(), f.Stats().Bytes, held)
		}
		release()
		synctest.Wait()
		must(t, f.Health())
	})
}

func TestADrainedFileThatCannotBeDeletedBlocksNothingAndGoesLater(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := open(t, t.TempDir(), roomy)
		f.add(t, "a")
		f.disk.Fail(syscall.EROFS, disktest.Remove)
		f.wantDrained(t, 0, "a")
		if f.Stats().Bytes == 0 {
			t.Error("a file that is still there no longer counts")
		}
		f.disk.Mend()
		time.Sleep(time.Second)
		if files := f.files(t, "queue"); len(files) > 0 || f.Stats().Bytes != 0 {
			t.Errorf("%q and %d bytes are left", files, f.Stats().Bytes)
		}
	})
}
