package simulation

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"
)

func TestPowerCutKeepsWhatWasSyncedAndMayKeepMore(t *testing.T) {
	const gone = "no file"
	tests := []struct {
		name       string
		syncFolder bool
		want       []string
	}{
		{"with its name synced", true, []string{"safe", "safe!", "safe\x00"}},
		{"with its name not synced", false, []string{"safe", "safe!", "safe\x00", gone}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			got, want := map[string]bool{}, map[string]bool{}
			for _, outcome := range test.want {
				want[outcome] = true
			}
			synctest.Test(t, func(t *testing.T) {
				for seed := range uint64(100) {
					d := newDisk(schedule{}, t.TempDir(), newRandom(seed, 0))
					path := filepath.Join(d.root, "file")
					writeWithUnsyncedEnd(t, d.mount(), path)
					if test.syncFolder {
						must(t, d.mount().SyncFolder(d.root))
					}
					must(t, d.cutPower())
					content, err := os.ReadFile(path)
					if errors.Is(err, fs.ErrNotExist) {
						content = []byte(gone)
					}
					got[string(content)] = true
				}
			})
			if diff := cmp.Diff(want, got); diff != "" {
				t.Errorf("outcomes (-want +got):\n%s", diff)
			}
		})
	}
}

func TestFullVolumeGetsRoomBackFromARemovedFile(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		full := schedule{clock{time.Now()}, []Fault{{Kind: FullVolume, Span: Span{0, time.Hour}}}}
		d := newDisk(full, t.TempDir(), newRandom(1, 0))
		m, old := d.mount(), filepath.Join(d.root, "old")
		writeWithUnsyncedEnd(t, m, old)
		d.capacity = d.used() + 1

		file, err := m.Create(filepath.Join(d.root, "new"))
		must(t, err)
		defer file.Close()
		if n, err := file.Write([]byte("abc")); n != 1 || !errors.Is(err, syscall.ENOSPC) {
			t.Errorf("wrote %d bytes with %v, want 1 with ENOSPC", n, err)
		}
		must(t, m.Remove(old))
		_, err = file.Write([]byte("bc"))
		must(t, err)
	})
}

func writeWithUnsyncedEnd(t *testing.T, m mount, path string) {
	t.Helper()
	file, err := m.Create(path)
	must(t, err)
	_, err = file.Write([]byte("safe"))
	must(t, errors.Join(err, file.Sync()))
	_, err = file.Write([]byte("!"))
	must(t, errors.Join(err, file.Close()))
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
