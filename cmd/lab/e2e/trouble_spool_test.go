package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

func TestAKafkaSlowerThanSpoolAfterGetsEachEventOnce(t *testing.T) {
	t.Parallel()
	kafka, proxy := newProxiedBroker(t)
	b, ids := newBridge(t, kafka, rig.Settings{"SPOOL_DIR": t.TempDir(), "SPOOL_AFTER": "500ms"}), numberedIDs("slow", 4)
	b.startWithTopics(t)
	b.deliverOneByOne(t, ids[0])
	b.awaitMessages(t, ids[0])

	proxy.SetDelay(300 * time.Millisecond) // each way
	for _, id := range ids[1:] {
		// With an empty spool, a request tries Kafka first.
		b.awaitMetric(t, "spool_bytes", 0)
		b.deliverOneByOne(t, id)
	}
	b.awaitMetric(t, "spool_bytes", 0)
	if b.metric(t, "spool_appended_total") == 0 {
		t.Error("nothing was spooled")
	}
	proxy.SetDelay(0)
	b.stop(t)
	b.wantMessages(t, ids...)
}

// queueFiles gives the paths of the files in the spool's queue, oldest first.
func (b *testBridge) queueFiles(t *testing.T) []string {
	t.Helper()
	files, err := filepath.Glob(filepath.Join(b.Settings["SPOOL_DIR"], "queue", "*.seg"))
	must(t, err)
	if len(files) == 0 {
		t.Fatal("the spool's queue has no file")
	}
	return files
}

func TestSpoolRestorePutsBackWhatWasSetAside(t *testing.T) {
	t.Parallel()
	b, ids := startSpoolingBridge(t, ""), numberedIDs("restored", 3)
	b.deliverOneByOne(t, ids...)
	b.Kill()
	// A sound file ends up there if the disk would not give it up at the time.
	damaged := filepath.Join(b.Settings["SPOOL_DIR"], "damaged")
	must(t, os.MkdirAll(damaged, 0o700))
	files := b.queueFiles(t)
	for _, file := range files {
		must(t, os.Rename(file, filepath.Join(damaged, filepath.Base(file))))
	}
	b.wantSpoolStatus(t, fmt.Sprintf("{Deliveries:0 Damaged:%d InUse:false}", len(files)))

	b.mustRun(t, "spool", "restore")
	b.wantSpoolStatus(t, "{Deliveries:3 Damaged:0 InUse:false}")
	b.kafka.start(t)
	b.mustRun(t, "spool", "drain", "--timeout", "50s")
	b.wantMessages(t, ids...)
}

func TestATornTailIsNotDamage(t *testing.T) {
	t.Parallel()
	b := startSpoolingBridge(t, "")
	b.deliverOneByOne(t, "wamid.a", "wamid.b", "wamid.torn")
	b.Kill()
	// This is what a power cut leaves of an append that was not yet synced, and so not acknowledged.
	files := b.queueFiles(t)
	file := files[len(files)-1]
	info, err := os.Stat(file)
	must(t, err)
	must(t, os.Truncate(file, info.Size()-10))
	b.wantSpoolStatus(t, "{Deliveries:2 Damaged:0 InUse:false}")

	// The file is no longer the newest when it is drained.
	b.start(t)
	b.deliverOneByOne(t, "wamid.c")
	b.wantSpoolStatus(t, "{Deliveries:3 Damaged:0 InUse:true}")
	b.kafka.start(t)
	b.wantSpooledMessages(t, "wamid.a", "wamid.b", "wamid.c")
	wantEqual(t, "spool_damaged_files", b.metric(t, "spool_damaged_files"), 0)
	b.stop(t)
	b.wantSpoolStatus(t, "{Deliveries:0 Damaged:0 InUse:false}")
}
