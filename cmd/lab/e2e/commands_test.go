package e2e

import (
	"net"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/wabridge/wabridge/cmd/internal/fixture"
	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

var listedCommand = regexp.MustCompile(`(?m)^  ([a-z]+) +\S`)

// subcommandsIn reads a help text. It leaves out the two commands that the command-line library adds.
func subcommandsIn(help string) (names []string) {
	_, list, _ := strings.Cut(help, "Available Commands:\n")
	list, _, _ = strings.Cut(list, "\n\n")
	for _, match := range listedCommand.FindAllStringSubmatch(list, -1) {
		names = append(names, match[1])
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == "help" || name == "completion" })
}

func TestEveryCommandHasHelpWithAnExample(t *testing.T) {
	t.Parallel()
	var seen []string
	var visit func(path ...string)
	visit = func(path ...string) {
		got := runCommand(t, nil, append(path, "--help")...)
		wantStatus(t, got, 0)
		command := strings.Join(append([]string{"wabridge"}, path...), " ")
		_, examples, _ := strings.Cut(got.stdout, "Examples:\n")
		if !strings.Contains(strings.Split(examples, "\n\n")[0], command) || got.stderr != "" {
			t.Errorf("the help of %q has no example of it on standard output: %s", command, got)
		}
		seen = append(seen, strings.Join(path, " "))
		for _, name := range subcommandsIn(got.stdout) {
			visit(slices.Concat(path, []string{name})...)
		}
	}
	visit()
	for _, promised := range []string{
		"serve", "dev", "send", "normalize", "tail", "find", "replay", "reprocess", "rewind",
		"topics list", "topics create", "schema", "spool status", "spool drain", "doctor", "version",
	} {
		if !slices.Contains(seen, promised) {
			t.Errorf("no help lists %q", promised)
		}
	}
}

func TestExitStatuses(t *testing.T) {
	t.Parallel()
	nowhere := rig.FreeAddress()
	settings := rig.Settings{"KAFKA_BROKERS": nowhere, "LISTEN": nowhere, "ADMIN_LISTEN": rig.FreeAddress()}
	for _, c := range []struct {
		call    string
		status  int
		mention string
	}{
		{"version", 0, "wabridge "},
		{"schema messages", 0, "$schema"},
		{"normalize absent.json", 1, "absent.json"},
		{"send --sample text", 1, nowhere},
		{"topics create", 1, nowhere},
		{"healthcheck", 1, settings["ADMIN_LISTEN"]},
		{"", 2, "serve"},
		{"srve", 2, `"serve"`},
		{"topics", 2, "create"},
		{"topics delete", 2, "delete"},
		{"serve --port 80", 2, "--port"},
		{"serve now", 2, "now"},
		{"normalize --provider vonage", 2, "vonage"},
		{"completion bash", 0, "complete"},
		{"completion dos", 2, "dos"},
		{"help spool drain", 0, "--timeout"},
		{"help nothing", 2, "nothing"},
		{"reprocess", 2, "raw or dead_letter"},
		{"reprocess raw --to-prefix rebuilt.", 2, "either end"},
		{"replay messages --to out.jsonl", 2, "--to - > out.jsonl"},
		{"replay messages --to whatsapp.dead_letter", 2, "deliveries"},
		{"replay messages --to messages", 2, "its consumers read whatsapp.messages"},
		{"replay messages --to raw", 2, "deliveries"},
		{"replay messages --to http://localhost:3000", 2, "--forward-to"},
		{"replay whatsapp.dead_letter --to -", 2, "wabridge reprocess dead_letter"},
		{"reprocess dead_letter --id=", 2, "--id has an empty value"},
		{"reprocess dead_letter --provider nobody", 2, "enablex"},
		{"find", 2, "message ID"},
		{"find wamid.1 messages", 2, "one term"},
		{"find wamid.1 --since today --until yesterday", 2, "must be before"},
		{"find wamid.1 --kind statuses", 2, `"status"`},
		{"find wamid.1", 1, nowhere},
		{"tail --user=", 2, "--user has an empty value"},
		{"tail --brokers kafka:9092", 2, "WABRIDGE_KAFKA_BROKERS="},
		{"tail -f", 2, "follows unless"},
		{"tail --since soon", 2, "yesterday"},
		{"tail acme.messages", 2, "WABRIDGE_TOPIC_PREFIX=acme"},
		{"tail dead_letter --forward-to 3000", 2, "holds deliveries"},
		{"tail --forward-to ftp://localhost", 2, "http or https"},
		{"tail nope", 2, "there are: account_alerts"},
		{"replay messages", 2, "to"},
		{"rewind group", 2, "since"},
	} {
		t.Run(c.call, func(t *testing.T) {
			t.Parallel()
			got := runCommand(t, settings, strings.Fields(c.call)...)
			wantStatus(t, got, c.status)
			said, other := got.stderr, got.stdout
			if c.status == 0 {
				said, other = other, said
			}
			wantMentions(t, said, c.mention)
			wantEqual(t, "the other stream", other, "")
		})
	}
}

func TestServeReportsEveryBadSettingAtOnce(t *testing.T) {
	t.Parallel()
	bad := rig.Settings{
		"ACK_TIMEOUT": "soon", "TOPIC_PARTITIONS": "0", "TOPIC_PREFIX": "what's app", "NUMBERS": "15550100001", "LOG_LEVEL": "loud",
		"META_ALLOW_CIDRS": "192.0.2.0/33", "RELAY_TOKEN_FILE": filepath.Join(t.TempDir(), "absent"), "ENABLEX_PASSWORD": enablexPassword,
		"TLS_CERT_FILE": fixture.NewFile(t, "not PEM"), "KAFKA_SASL_MECHANISM": "KERBEROS", "LISTEN": "127.0.0.1:http-ish",
	}
	got := runCommand(t, bad, "serve")
	wantStatus(t, got, 1)
	for name := range bad {
		wantMentions(t, got.stderr, "WABRIDGE_"+name)
	}
	wantMentions(t, got.stderr, "WABRIDGE_KAFKA_BROKERS")
	wantNoMention(t, got.stderr, enablexPassword)
}

func TestServeDoesNotStartWithoutACredential(t *testing.T) {
	t.Parallel()
	for name, settings := range map[string]rig.Settings{
		"none":                {},
		"only a verify token": {"META_VERIFY_TOKEN": rig.VerifyToken},
		"empty":               {"META_APP_SECRET": ""},
		"blank":               {"META_APP_SECRET": " "},
		"a list of nothing":   {"META_APP_SECRET": ","},
		"an empty file":       {"META_APP_SECRET_FILE": fixture.NewFile(t, "\n")},
	} {
		t.Run(name, func(t *testing.T) {
			settings["KAFKA_BROKERS"], settings["LISTEN"], settings["ADMIN_LISTEN"] = rig.FreeAddress(), rig.FreeAddress(), rig.FreeAddress()
			got := runCommand(t, settings, "serve")
			wantStatus(t, got, 1)
			wantMentions(t, got.stderr, "WABRIDGE_META_APP_SECRET")
		})
	}
}

func TestServeNamesAPortThatIsTaken(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"LISTEN", "ADMIN_LISTEN"} {
		b := newBridge(t, newFakeBroker(t), nil)
		taken, err := net.Listen("tcp", b.Settings[name])
		must(t, err)
		got := b.run(t, "serve")
		taken.Close()
		wantStatus(t, got, 1)
		wantMentions(t, got.stderr, b.Settings[name], "WABRIDGE_"+name)
	}
}

func TestAMistypedSettingIsAWarning(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"ARCHIVE_ROW": "true", "PORT": "tcp://10.0.0.1:8080", "SERVICE_HOST": "10.0.0.1"})
	b.awaitLog(t, "WABRIDGE_ARCHIVE_ROW", "WABRIDGE_ARCHIVE_RAW")
	wantNoMention(t, b.Log(), "WABRIDGE_PORT", "WABRIDGE_SERVICE_HOST")
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.served"))
}
