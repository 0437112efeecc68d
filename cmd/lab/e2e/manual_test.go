package e2e

import (
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

// manualStep gives the commands of a numbered step in the manual, which start with the title as a comment.
func manualStep(t *testing.T, page, title string) string {
	t.Helper()
	text, err := os.ReadFile("../../../docs/" + page)
	must(t, err)
	_, rest, found := strings.Cut(strings.ReplaceAll(string(text), "\n   ", "\n"), "```sh\n# "+title+"\n")
	if !found {
		t.Fatalf("%s has no step %q", page, title)
	}
	commands, _, _ := strings.Cut(rest, "```")
	return commands
}

// terminalFor prepares a new shell in a folder, with wabridge on its path.
func terminalFor(t *testing.T, folder string, settings rig.Settings, commands string) *exec.Cmd {
	t.Helper()
	cmd := exec.CommandContext(patient(t), "sh", "-ec", commands)
	cmd.Dir, cmd.Env = folder, append(settings.Environ(), "PATH="+filepath.Dir(binary)+string(os.PathListSeparator)+os.Getenv("PATH"))
	return cmd
}

func typeInto(t *testing.T, folder string, settings rig.Settings, commands string) string {
	t.Helper()
	output, err := terminalFor(t, folder, settings, commands).CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", commands, err, output)
	}
	return string(output)
}

func TestTheStepsOfConnectingMetaWorkAsWritten(t *testing.T) {
	t.Parallel()
	for _, program := range []string{"sh", "curl", "openssl"} {
		if _, err := exec.LookPath(program); err != nil {
			t.Skip(err)
		}
	}
	b, folder := newBridge(t, newFakeBroker(t), nil), t.TempDir()
	step := func(title string) string {
		return strings.NewReplacer("your-app-secret", rig.AppSecret, "kafka:9092", b.Settings["KAFKA_BROKERS"], "https://HOST", b.URL(""),
			"wabridge serve", "exec wabridge serve").Replace(manualStep(t, "meta.md", title))
	}
	// A new terminal knows none of what the steps set.
	bare := b.settingsWith(rig.Settings{"META_APP_SECRET": "", "META_VERIFY_TOKEN": "", "KAFKA_BROKERS": ""})

	var err error
	b.Process, err = rig.StartProcess(terminalFor(t, folder, bare, step("Start the bridge")), b.LogPath)
	must(t, err)
	must(t, b.WaitReady(patient(t)))
	token := regexp.MustCompile(`[0-9a-f]{32}`).FindString(b.awaitLog(t, "Verify token"))
	pasted := b.request(t, "GET", "/webhook?hub.mode=subscribe&hub.challenge=1&hub.verify_token="+token, nil, nil)
	wantEqual(t, "the answer to the printed token", pasted.Status, 200)

	wantEqual(t, "the handshake's answer", typeInto(t, folder, bare, step("Check the handshake")), "it-works")
	refusal, err := terminalFor(t, folder, bare, strings.ReplaceAll(step("Check the handshake"), "$WABRIDGE_META_VERIFY_TOKEN", "other")).Output()
	if _, failed := errors.AsType[*exec.ExitError](err); !failed {
		t.Errorf("with another token: got %v, want curl to fail", err)
	}
	wantMentions(t, string(refusal), "handshake_refused")

	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.test"))
	wantMentions(t, typeInto(t, folder, bare, step("See what arrived")), "Has my order shipped?")
}

func TestTheStepsOfErasingAUserWorkAsWritten(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("jq"); err != nil {
		t.Skip(err)
	}
	b, folder := startBridge(t, rig.Settings{"ARCHIVE_RAW": "true"}), t.TempDir()
	anothers := func(id string) []byte {
		return []byte(strings.ReplaceAll(string(textsBody(id)), userPhone, "15550100143"))
	}
	b.deliver(t, schemas.ProviderMeta, anothers("wamid.other"))
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.erased"))
	b.deliver(t, schemas.ProviderMeta, metaBody(messagesChange(`{"id":"wamid.erased-card","type":"contacts","contacts":[{"phones":[{"phone":"+1 555 010 0142"}]}]}`)))
	stored := func(field string) string {
		return b.mustRun(t, "tail", field, "--from-beginning", "--exit-at-end", "--json").stdout
	}

	others := typeInto(t, folder, b.Settings, "{ "+manualStep(t, "security.md", "Keep the others")+"} 2>/dev/null; cat others.jsonl")
	wantMentions(t, others, "wamid.other")
	wantNoMention(t, others, userPhone, "wamid.erased")

	// Kafka's script is not at hand, so its file is read here and its request is sent directly.
	request, _, _ := strings.Cut(manualStep(t, "security.md", "Cut a partition"), "kafka-delete-records.sh")
	var file struct {
		Partitions []struct {
			Partition int32
			Offset    int64
		}
	}
	must(t, json.Unmarshal([]byte(typeInto(t, folder, nil, request+"cat cut.json")), &file))
	for _, field := range []string{"messages", "raw"} {
		wantMentions(t, stored(field), userPhone)
		var cut kadm.Offsets
		cut.AddOffset(b.topic(field), file.Partitions[0].Partition, file.Partitions[0].Offset, -1)
		answers, err := b.kafka.admin(t).DeleteRecords(patient(t), cut)
		must(t, errors.Join(err, answers.Error()))
		wantEqual(t, "what is left of "+field, stored(field), "")
	}

	b.deliver(t, schemas.ProviderMeta, anothers("wamid.later"))
	b.mustRun(t, "reprocess", "raw")
	wantEqual(t, "the messages", firstArrivalsOf(b.events(t, "messages")), []string{"wamid.later"})
}
