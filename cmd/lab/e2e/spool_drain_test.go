package e2e

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

// newVolume makes a folder with empty files in it. A path that ends in a slash is a folder.
func newVolume(t *testing.T, paths []string) string {
	t.Helper()
	volume := t.TempDir()
	for _, path := range paths {
		folder, file := filepath.Split(path)
		must(t, os.MkdirAll(filepath.Join(volume, folder), 0o700))
		if file != "" {
			must(t, os.WriteFile(filepath.Join(volume, path), nil, 0o600))
		}
	}
	return volume
}

func pathsUnder(t *testing.T, dir string) (paths []string) {
	t.Helper()
	must(t, filepath.WalkDir(dir, func(path string, _ fs.DirEntry, err error) error {
		paths = append(paths, path)
		return err
	}))
	return paths
}

func TestSpoolDrainTellsAnUnusedVolumeFromAWrongFolder(t *testing.T) {
	t.Parallel()
	dependOnSources()
	for _, c := range []struct {
		name, dir, holds string
		// These are exit statuses, for the folder as the bridge's setting and as --dir.
		set, typed int
	}{
		{"a new volume", "spool", "", 0, 1},
		{"a final slash", "spool/", "", 0, 1},
		{"what storage comes with", "spool", "lost+found/ .snapshot/hourly/ .marker", 0, 1},
		{"an empty folder", "spool", "spool/", 0, 1},
		{"the root of a new volume", "", "lost+found/", 0, 1},
		{"a crash after the lock", "spool", "spool/lock", 0, 0},
		{"a crash after the queue", "spool", "spool/lock spool/queue/", 0, 0},
		{"a missing parent", "data/spool", "", 1, 1},
		{"a spool by another name", "spol", "spool/queue/", 1, 1},
		{"a hidden spool", "spool", ".spool/queue/", 1, 1},
		{"a spool at the root", "spool", "lock queue/", 1, 1},
		{"a spool further down", "", "spool/queue/", 1, 1},
		{"a parent with other content", "spool", "notes", 1, 1},
		{"a folder with other content", "spool", "spool/lock spool/notes", 1, 1},
		{"a folder named lock", "spool", "spool/lock/", 1, 1},
		{"a file", "spool", "spool", 1, 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			volume := newVolume(t, strings.Fields(c.holds))
			dir, before := volume+"/"+c.dir, pathsUnder(t, volume)
			settings := rig.Settings{"KAFKA_BROKERS": rig.FreeAddress(), "SPOOL_DIR": dir}
			got := runCommand(t, settings, "spool", "drain")
			wantStatus(t, got, c.set)
			wantEqual(t, "it says so", strings.Contains(got.stderr, "the spool is empty"), c.set == 0)
			wantStatus(t, runCommand(t, settings, "spool", "drain", "--dir", dir), c.typed)
			wantEqual(t, "the volume", pathsUnder(t, volume), before)
		})
	}
}

func TestSpoolDrainRefusesALinkToAVolumeThatIsAway(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"spool", ".spool"} {
		link := filepath.Join(t.TempDir(), name)
		must(t, os.Symlink(filepath.Join(t.TempDir(), "away"), link))
		wantStatus(t, runCommand(t, rig.Settings{"KAFKA_BROKERS": rig.FreeAddress(), "SPOOL_DIR": link}, "spool", "drain"), 1)
	}
}

// startPatientDrain kills the bridge, and drains its spool as the chart's Job does.
func (b *testBridge) startPatientDrain(t *testing.T) *rig.Process {
	t.Helper()
	b.Kill()
	cmd := exec.CommandContext(t.Context(), binary, "spool", "drain", "--timeout=1h")
	cmd.Env = b.Settings.Environ()
	drain, err := rig.StartProcess(cmd, filepath.Join(t.TempDir(), "drain.log"))
	must(t, err)
	t.Cleanup(drain.Kill)
	return drain
}

func TestSpoolDrainSaysWhyItWaitsAndEndsWhenKafkaIsBack(t *testing.T) {
	t.Parallel()
	b, ids := startSpoolingBridge(t, ""), numberedIDs("patient", 3)
	b.deliverOneByOne(t, ids...)
	drain := b.startPatientDrain(t)
	awaitOutput(t, drain, "connection refused")

	b.kafka.start(t)
	back := time.Now()
	must(t, drain.Wait(patient(t)))
	if took := time.Since(back); took > 20*time.Second {
		t.Errorf("the drain ended %s after Kafka was back", took)
	}
	b.wantMessages(t, ids...)
	wantNoMention(t, drain.Log(), private...)
	if strings.Count(drain.Log(), "\n") > 12 {
		t.Errorf("the log is flooded:\n%s", drain.Log())
	}
}

func TestSpoolDrainNamesARefusedLoginAndFailsWhenStopped(t *testing.T) {
	t.Parallel()
	const wrongPassword = "e2e-wrong-password"
	b := newBridge(t, newFakeBroker(t, kfake.EnableSASL(), kfake.Superuser("SCRAM-SHA-256", kafkaUser, kafkaPassword)), rig.Settings{
		"SPOOL_DIR": t.TempDir(), "KAFKA_SASL_MECHANISM": "SCRAM-SHA-256", "KAFKA_SASL_USERNAME": kafkaUser, "KAFKA_SASL_PASSWORD": wrongPassword,
	})
	b.start(t)
	b.deliverOneByOne(t, "wamid.kept")
	drain := b.startPatientDrain(t)
	awaitOutput(t, drain, "login")

	if err := drain.Stop(patient(t)); err == nil || err.Error() != "exit status 1" {
		t.Errorf("a drain that was stopped ended with %v", err)
	}
	wantMentions(t, drain.Log(), "1 of 1 delivery left, safe on disk")
	wantNoMention(t, drain.Log(), wrongPassword)
	b.wantSpoolStatus(t, "{Deliveries:1 Damaged:0 InUse:false}")
}
