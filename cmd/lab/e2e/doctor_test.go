package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/wabridge/wabridge/cmd/internal/fixture"
	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

// wantDiagnosis runs doctor and wants, for each "verdict check: words", a line that starts so and has the words.
// The status must be 1 if and only if one of them is a failure.
func (b *testBridge) wantDiagnosis(t *testing.T, changes rig.Settings, wanted ...string) outcome {
	t.Helper()
	got := runCommand(t, b.settingsWith(changes), "doctor")
	status := 0
	for _, want := range wanted {
		start, words, _ := strings.Cut(want, ": ")
		found := false
		for line := range strings.Lines(got.stdout) {
			line = strings.Join(strings.Fields(line), " ")
			found = found || strings.HasPrefix(line, start+" ") && hasAll(line, strings.Fields(words))
		}
		if !found {
			t.Errorf("no line %q in %s", want, got)
		}
		if strings.HasPrefix(start, "FAIL") {
			status = 1
		}
	}
	wantStatus(t, got, status)
	wantNoMention(t, got.stdout+got.stderr, append([]string{kafkaPassword}, private...)...)
	return got
}

func TestDoctorChangesNothing(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	b := newBridge(t, newBroker(t), rig.Settings{"SPOOL_DIR": filepath.Join(folder, "new", "spool")})
	b.wantDiagnosis(t, nil, "ok settings: meta, enablex, ycloud, relay", "ok kafka", "ok brokers", "ok topics: 0 of", "ok spool: not been used")
	b.wantDiagnosis(t, rig.Settings{"SPOOL_DIR": folder}, "ok spool: not been used")
	wantEqual(t, "topics", len(b.kafka.topics(t, b.topic(""))), 0)
	left, err := os.ReadDir(folder)
	must(t, err)
	wantEqual(t, "files", len(left), 0)

	b.start(t)
	b.awaitLog(t, "Kafka is ready") // with a spool, the bridge is ready before that
	b.wantDiagnosis(t, nil, "ok topics: all", "ok write", "ok spool: empty")
	b.wantNothingWritten(t)
}

func TestDoctorOnSettings(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newFakeBroker(t), nil)
	b.wantDiagnosis(t, rig.Settings{"ACK_TIMEOUT": "soon", "ENABLEX_USERNAME": "", "SPOOL_DIRR": "x"},
		"FAIL settings: ACK_TIMEOUT soon", "FAIL settings: ENABLEX_USERNAME", "warn settings: SPOOL_DIRR")
	b.wantDiagnosis(t, rig.Settings{"KAFKA_BROKERS": ""}, "FAIL settings: KAFKA_BROKERS", "warn spool: off")
	b.wantDiagnosis(t, rig.Settings{"META_VERIFY_TOKEN": "", "MAX_BODY_BYTES": "1MiB"}, "warn settings: handshake", "warn settings: 1MiB")
	b.wantDiagnosis(t, rig.Settings{"META_APP_SECRET": ""}, "warn settings: Meta is off")
}

func TestDoctorOnCertificates(t *testing.T) {
	t.Parallel()
	b, ca := newBridge(t, newFakeBroker(t), nil), fixture.NewAuthority(t, "CA")
	for days, want := range map[int]string{90: "ok certificate: valid", 3: "warn certificate: soon renew", -1: "FAIL certificate: expired renew"} {
		template := fixture.ServerNamed("bridge")
		template.NotAfter = time.Now().UTC().AddDate(0, 0, days)
		server := ca.Issue(t, template)
		b.wantDiagnosis(t, rig.Settings{"TLS_CERT_FILE": fixture.NewFile(t, server.CertificatePEM()), "TLS_KEY_FILE": fixture.NewFile(t, server.KeyPEM())},
			want+" WABRIDGE_TLS_CERT_FILE "+template.NotAfter.Format(time.DateOnly))
	}
}

func TestDoctorOnASpoolWithKafkaDown(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newFakeBroker(t), rig.Settings{"SPOOL_DIR": t.TempDir()})
	b.kafka.stop()
	b.start(t)
	b.deliver(t, schemas.ProviderMeta, textsBody(numberedIDs("waiting", 20)...))
	const down = "FAIL kafka: WABRIDGE_KAFKA_BROKERS"
	b.wantDiagnosis(t, nil, down, "warn spool: waiting: 1, running")
	b.Kill()
	b.wantDiagnosis(t, nil, down, "warn spool: waiting: 1, 'wabridge spool drain'")
	b.wantDiagnosis(t, rig.Settings{"SPOOL_MAX_BYTES": "1KiB"}, down, "FAIL spool: full")
	b.wantDiagnosis(t, rig.Settings{"SPOOL_DIR": fixture.NewFile(t, "")}, down, "FAIL spool: not a directory")
}
