package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

func TestASpoolFolderThatNoShellHasReadIsRefused(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newFakeBroker(t), nil)
	volume := t.TempDir()
	for dir, cause := range map[string]string{
		`"` + volume + `"`:       "quote",
		"~/spool":                "~",
		volume + " # the volume": "comment",
		"${STATE_DIRECTORY}":     "expanded",
	} {
		changes := rig.Settings{"SPOOL_DIR": dir}
		b.wantDiagnosis(t, changes, "FAIL settings: SPOOL_DIR "+cause)
		started := runCommand(t, b.settingsWith(changes), "serve")
		wantStatus(t, started, 1)
		wantMentions(t, started.stderr, "WABRIDGE_SPOOL_DIR", cause)
		wantNoMention(t, started.stderr, "spool drain")
	}
}

func TestTheRefusalOfASpoolFolderGivesACommandThatDrainsIt(t *testing.T) {
	t.Parallel()
	b, ids := startSpoolingBridge(t, ""), numberedIDs("astray", 3)
	b.deliverOneByOne(t, ids...)
	b.Kill()
	astray := filepath.Join(t.TempDir(), "spool # the pod's volume")
	must(t, os.Rename(b.Settings["SPOOL_DIR"], astray))
	b.Settings["SPOOL_DIR"] = astray

	refusal := b.run(t, "doctor")
	wantStatus(t, refusal, 1)
	advice := regexp.MustCompile(`(?m)wabridge (spool drain --dir .*)$`).FindStringSubmatch(refusal.stdout)
	if advice == nil {
		t.Fatalf("no command in %s", refusal)
	}

	b.kafka.start(t)
	shell := exec.CommandContext(patient(t), "sh", "-c", `"$0" `+advice[1], binary)
	shell.Env = b.Settings.Environ()
	if output, err := shell.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	b.wantMessages(t, ids...)
}
