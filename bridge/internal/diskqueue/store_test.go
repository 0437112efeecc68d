package diskqueue_test

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/wabridge/wabridge/bridge/internal/diskqueue"
)

func TestOrderHoldsOverFilesAndRestartsAndTheSpaceIsGivenBack(t *testing.T) {
	f := open(t, t.TempDir(), roomy)
	var ids []string
	for i := range 12 {
		ids = append(ids, fmt.Sprint(i))
		must(t, f.main.Append(t.Context(), entry(ids[i], diskqueue.SegmentBytes/4)))
		if i == 5 {
			f = f.reopen(t)
		}
	}
	if files := f.files(t, "queue"); len(files) != 4 || f.Stats().Bytes < 3*diskqueue.SegmentBytes || f.Stats().Oldest.IsZero() {
		t.Errorf("files %q with stats %+v, want four that hold 3 MiB", files, f.Stats())
	}
	f.wantDrained(t, 0, ids...)
	if files, stats := f.files(t, "queue"), f.Stats(); len(files) > 0 || stats != (diskqueue.Stats{Appended: 6, Drained: 12}) {
		t.Errorf("left: %q, %+v", files, stats)
	}
}

func TestOrderHoldsWhenTheClockIsSetBack(t *testing.T) {
	f := open(t, t.TempDir(), roomy)
	f.add(t, "a")
	must(t, f.Close())
	must(t, os.Rename(f.files(t, "queue")[0], filepath.Join(f.dir, "queue", "8000000000000000000.seg")))
	f = f.reopen(t)
	f.add(t, "b")
	f.reopen(t).wantDrained(t, 0, "a", "b")
}

func TestAnUnfinishedHeadIsReadAgain(t *testing.T) {
	f := open(t, t.TempDir(), roomy)
	f.add(t, "a")
	_, err := f.main.Head(t.Context())
	must(t, err)
	f.add(t, "b")
	f.reopen(t).wantDrained(t, 0, "a", "b")
}

func TestAFullStoreRefusesUntilThereIsRoom(t *testing.T) {
	f := open(t, t.TempDir(), 1000)
	if err := f.main.Append(t.Context(), entry("giant", 2000)); !errors.Is(err, diskqueue.ErrFull) || f.Health() != nil {
		t.Errorf("Append gave %v and Health %v, want only the giant refused", err, f.Health())
	}
	must(t, f.main.Append(t.Context(), entry("a", 600)))
	if err := f.main.Append(t.Context(), entry("b", 600)); !errors.Is(err, diskqueue.ErrFull) || !errors.Is(f.Health(), diskqueue.ErrFull) {
		t.Errorf("Append gave %v and Health %v, want both full", err, f.Health())
	}
	backlog := f.Queue("topic")
	must(t, backlog.Transfer(t.Context(), entry("a", 600)))
	f.wantDrained(t, 0, "a")
	must(t, f.Health())
	if held := f.Held(); !slices.Equal(held, []string{"topic"}) {
		t.Errorf("held: %q", held)
	}
	drain(t, backlog)
	must(t, f.main.Append(t.Context(), entry("b", 600)))
}

func TestOneBacklogLeavesRoomForOthers(t *testing.T) {
	f := open(t, t.TempDir(), 16_000)
	stalled := f.Queue("stalled")
	for stalled.Health() == nil {
		must(t, stalled.Append(t.Context(), entry("a", 100)))
	}
	if err := stalled.Append(t.Context(), entry("a", 100)); !errors.Is(err, diskqueue.ErrFull) || f.Stats().Bytes < 14_000 {
		t.Errorf("with %d bytes, Append gave %v, want it full at seven eighths", f.Stats().Bytes, err)
	}
	must(t, f.Health())
	must(t, f.Queue("other").Append(t.Context(), entry("b", 1000)))
}

func TestATopicCannotNameAnotherFolder(t *testing.T) {
	f := open(t, t.TempDir(), roomy)
	for _, topic := range []string{".", "..", "a/b", "../queue"} {
		if err := f.Queue(topic).Append(t.Context(), entry("a", 1)); err == nil {
			t.Errorf("the topic %q was accepted, and would not be found after a restart", topic)
		}
	}
}

func TestOneProcessAtATime(t *testing.T) {
	f := open(t, t.TempDir(), roomy)
	f.add(t, "a")
	if _, err := diskqueue.Open(f.dir, roomy, diskqueue.OS{}); !errors.Is(err, diskqueue.ErrInUse) {
		t.Errorf("a second Open gave %v", err)
	}
	for _, inUse := range []bool{true, false} {
		c, err := diskqueue.Inspect(f.dir)
		must(t, err)
		if c.InUse != inUse || c.Entries[""] != 1 {
			t.Errorf("Inspect gave %+v, want one entry and InUse %t", c, inUse)
		}
		must(t, f.Close())
	}
	if err := f.main.Append(t.Context(), entry("late", 1)); !errors.Is(err, diskqueue.ErrClosed) {
		t.Errorf("Append after Close gave %v", err)
	}
	f.reopen(t).wantDrained(t, 0, "a")
}

func TestFilesArePrivate(t *testing.T) {
	f := open(t, filepath.Join(t.TempDir(), "spool"), roomy)
	f.add(t, "a")
	must(t, f.Queue("topic").Append(t.Context(), entry("b", 1)))
	must(t, filepath.WalkDir(f.dir, func(path string, d fs.DirEntry, err error) error {
		must(t, err)
		info, err := d.Info()
		if err == nil && info.Mode().Perm()&0o077 != 0 {
			t.Errorf("%s has the mode %s", path, info.Mode())
		}
		return err
	}))
}

func TestInspectMakesNoSpool(t *testing.T) {
	dir := t.TempDir()
	for _, path := range []string{dir, filepath.Join(dir, "missing")} {
		if _, err := diskqueue.Inspect(path); !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("Inspect of %s gave %v", path, err)
		}
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("Inspect made %v", left)
	}
}

func TestADamagedFileIsKeptAndBlocksNothing(t *testing.T) {
	f := open(t, t.TempDir(), roomy)
	f.add(t, "a", "victim", "c")
	f = f.reopen(t)
	f.add(t, "d")
	path := f.files(t, "queue")[0]
	sound, err := os.ReadFile(path)
	must(t, err)
	damaged := strings.Replace(string(sound), "victim", "vicTim", 1)
	must(t, os.WriteFile(path, []byte(damaged), 0o600))
	if c, err := diskqueue.Inspect(f.dir); err != nil || c.DamagedFiles != 1 || c.Entries[""] != 3 {
		t.Errorf("Inspect gave %+v, %v", c, err)
	}

	f.wantDrained(t, 1, "a", "c", "d")
	f = f.reopen(t)
	aside := f.files(t, "damaged")[0]
	if kept, _ := os.ReadFile(aside); string(kept) != damaged || f.Stats() != (diskqueue.Stats{DamagedFiles: 1}) {
		t.Errorf("%d of %d bytes kept, stats %+v", len(kept), len(damaged), f.Stats())
	}
	must(t, os.Remove(aside))
	if f.RecountDamaged(); f.Stats().DamagedFiles != 0 {
		t.Error("a file that was taken away still counts")
	}
}

func TestAFileThatShrinksOrVanishesIsReported(t *testing.T) {
	for name, harm := range map[string]func(path string) error{
		"emptied": func(path string) error { return os.Truncate(path, 0) },
		"deleted": os.Remove,
	} {
		t.Run(name, func(t *testing.T) {
			f := open(t, t.TempDir(), roomy)
			f.add(t, "a")
			must(t, harm(f.files(t, "queue")[0]))
			f.wantDrained(t, 1)
			if stats := f.Stats(); stats.DamagedFiles != 1 || stats.Bytes != 0 {
				t.Errorf("stats %+v", stats)
			}
		})
	}
}
