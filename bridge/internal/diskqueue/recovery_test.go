package diskqueue_test

import (
	"bytes"
	"errors"
	"os"
	"slices"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/wabridge/wabridge/bridge/internal/diskqueue"
	"github.com/wabridge/wabridge/bridge/internal/diskqueue/disktest"
)

// failToRead gives the head of a queue once its reads have failed for long enough.
func (f fixture) failToRead(t *testing.T, q *diskqueue.Queue, ops ...disktest.Op) diskqueue.Head {
	t.Helper()
	f.disk.Fail(syscall.EIO, append(ops, disktest.Read)...)
	for try := range 4 {
		if _, err := q.Head(t.Context()); !errors.Is(err, syscall.EIO) {
			t.Fatalf("failed read %d gave %v", try+1, err)
		}
		time.Sleep(time.Minute)
	}
	head, err := q.Head(t.Context())
	must(t, err)
	return head
}

func TestAFailedReadIsTriedAgain(t *testing.T) {
	for _, cause := range []error{syscall.EIO, syscall.EMFILE} {
		f := open(t, t.TempDir(), roomy)
		f.add(t, "a")
		f.disk.Fail(cause, disktest.Read)
		if _, err := f.main.Head(t.Context()); !errors.Is(err, cause) {
			t.Errorf("Head gave %v, want %v", err, cause)
		}
		f.disk.Mend()
		f.wantDrained(t, 0, "a")
	}
}

func TestNoFileIsGivenUpWhileTheWholeDiskIsAway(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := open(t, t.TempDir(), roomy)
		f.add(t, "a")
		if err := f.main.Finish(f.failToRead(t, f.main, disktest.Rename)); err == nil {
			t.Error("Finish gave nil")
		}
		f.disk.Mend()
		f.wantDrained(t, 0, "a")
	})
}

// setAside leaves each entry in a file that could not be read.
func (f fixture) setAside(t *testing.T, q *diskqueue.Queue, ids ...string) {
	t.Helper()
	for _, id := range ids {
		must(t, q.Append(t.Context(), entry(id, 100)))
		must(t, q.Finish(f.failToRead(t, q)))
		f.disk.Mend()
	}
}

func TestRestorePutsFilesBackAtTheHeadOfTheirQueues(t *testing.T) {
	const backlog = "my-prefix.messages@1of6"
	for _, isRunning := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			f := open(t, t.TempDir(), roomy)
			f.setAside(t, f.main, "a", "b")
			f.setAside(t, f.Queue(backlog), "a", "b")
			f.add(t, "c")

			if isRunning {
				time.AfterFunc(time.Second, func() {
					if _, err := f.RestoreIfAsked(); err != nil {
						t.Error(err)
					}
				})
			} else {
				must(t, f.Close())
			}
			if files, err := diskqueue.Restore(t.Context(), f.dir); files != 4 || err != nil {
				t.Fatalf("Restore gave %d, %v, want 4 files", files, err)
			}
			if !isRunning {
				f = f.reopen(t)
			}
			f.wantDrained(t, 0, "a", "b", "c")
			ids, _ := drain(t, f.Queue(backlog))
			if stats := f.Stats(); !slices.Equal(ids, []string{"a", "b"}) || stats.DamagedFiles != 0 || stats.Bytes != 0 {
				t.Errorf("the backlog gave %q, and left %+v", ids, stats)
			}
		})
	}
}

func TestATornTailIsNoDamageButABadLastEntryIs(t *testing.T) {
	f := open(t, t.TempDir(), roomy)
	f.add(t, "synced")
	synced := int(f.Stats().Bytes)
	last := entry("last", 0)
	last[0].Delivery.Body = []byte(`{"a":"body"}`)
	must(t, f.main.Append(t.Context(), last))
	path := f.files(t, "queue")[0]
	whole, err := os.ReadFile(path)
	must(t, err)

	try := func(content []byte, damaged int) {
		t.Helper()
		must(t, f.Close())
		must(t, os.WriteFile(path, content, 0o600))
		if c, err := diskqueue.Inspect(f.dir); err != nil || c.DamagedFiles != damaged {
			t.Fatalf("Inspect of %q gave %+v, %v", content[synced:], c, err)
		}
		// The torn file is no longer the newest at the second start.
		f = f.reopen(t)
		f.add(t, "later")
		f = f.reopen(t)
		f.wantDrained(t, damaged, "synced", "later")
	}
	for end := synced; end < len(whole); end += 3 {
		try(whole[:end], 0)
		try(slices.Concat(whole[:end], make([]byte, len(whole)-end)), 0)
	}
	try(bytes.Replace(whole, []byte("body"), []byte("bOdy"), 1), 1)
}

func TestATornTailIsFoundInSpiteOfAFailedRead(t *testing.T) {
	f := open(t, t.TempDir(), roomy)
	f.add(t, "synced", "torn")
	must(t, f.Close())
	must(t, os.Truncate(f.files(t, "queue")[0], f.Stats().Bytes-1))

	f.disk.Intercept(func(op disktest.Op, _ string) error {
		if op != disktest.Read {
			return nil
		}
		f.disk.Mend()
		return syscall.EIO
	})
	store, err := diskqueue.Open(f.dir, roomy, f.disk)
	must(t, err)
	if store.Stats().TornBytes == 0 {
		t.Error("the torn tail was left, and will be taken for damage")
	}
	must(t, store.Close())
}

func TestOpenSyncsWhatAKilledProcessMayHaveLeft(t *testing.T) {
	f := open(t, t.TempDir(), roomy)
	f.add(t, "whole")
	must(t, f.Close())

	var synced []string
	f.disk.Intercept(func(op disktest.Op, path string) error {
		if op == disktest.Truncate {
			synced = append(synced, path)
		}
		return nil
	})
	store, err := diskqueue.Open(f.dir, roomy, f.disk)
	must(t, err)
	must(t, store.Close())
	if want := f.files(t, "queue"); !slices.Equal(synced, want) {
		t.Errorf("synced %q, want %q", synced, want)
	}
}

func TestTheReserveGoesWithTheLastEntry(t *testing.T) {
	f := open(t, t.TempDir(), roomy)
	f.add(t, "a")
	if f = f.reopen(t); len(f.files(t, "reserve")) == 0 {
		t.Error("there is no reserve")
	}
	f.wantDrained(t, 0, "a")
	if files := f.files(t, "."); len(files) != 1 {
		t.Errorf("%q are left, want only the lock", files)
	}
}
