package e2e

import (
	"bytes"
	"fmt"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

// runbook runs the recipes of docs/operating.md against a bridge. A recipe is a block of shell whose first line is its title.
type runbook struct {
	*testBridge
	page, dir string
}

func openRunbook(t *testing.T) runbook {
	t.Helper()
	page, err := os.ReadFile("../../../docs/operating.md")
	must(t, err)
	return runbook{startBridge(t, rig.Settings{"ARCHIVE_RAW": "true"}), string(page), t.TempDir()}
}

// follow gives a recipe's standard output. The variables are NAME=value.
func (r runbook) follow(t *testing.T, title string, variables ...string) string {
	t.Helper()
	recipe := regexp.MustCompile("(?s)```sh\n# " + regexp.QuoteMeta(title) + "\n(.*?)```").FindStringSubmatch(r.page)
	if recipe == nil {
		t.Fatalf("the runbook has no recipe called %q", title)
	}
	var stderr strings.Builder
	cmd := exec.CommandContext(patient(t), "bash", "-euo", "pipefail", "-c", recipe[1])
	cmd.Dir, cmd.Stderr = r.dir, &stderr
	cmd.Env = append(append(r.Settings.Environ(), variables...), "PATH="+filepath.Dir(binary)+":"+os.Getenv("PATH"))
	stdout, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", title, err, &stderr)
	}
	return string(stdout)
}

func TestTheRunbookAnswersQuestionsAboutEvents(t *testing.T) {
	t.Parallel()
	r := openRunbook(t)
	r.deliver(t, schemas.ProviderYCloud, sampleBody(t, schemas.ProviderYCloud, "text"))
	r.deliver(t, schemas.ProviderMeta, sampleBody(t, schemas.ProviderMeta, "group_participants_update"))
	const nineOnThe31st = (30*24 + 9) * 3600
	r.deliver(t, schemas.ProviderMeta, reportBody("wamid.HBgLMTU1", "failed", nineOnThe31st+2))
	r.deliver(t, schemas.ProviderMeta, reportBody("wamid.HBgLMTU1", "sent", nineOnThe31st))

	wantMentions(t, r.page, "```\n"+r.follow(t, "One message", "MESSAGE_ID=wamid.HBgLMTU1")+"```")
	wantMentions(t, r.follow(t, "Events by provider"), "3 meta", "1 ycloud")
	last := r.follow(t, "The last event")
	wantEqual(t, "the last event is "+last, strings.Count(last, "\n") == 1 && strings.Contains(last, "meta  messages  status/sent"), true)

	handler := &eventHandler{}
	server := httptest.NewServer(handler)
	defer server.Close()
	wantMentions(t, r.follow(t, "Forward to a handler", "HANDLER_URL="+server.URL), "204 No Content")
	wantEqual(t, "forwarded", handler.messageIDs(t), messageIDsOf(r.events(t, "messages")))
}

func TestTheRunbookAnswersQuestionsAboutToday(t *testing.T) {
	t.Parallel()
	r := openRunbook(t)
	failure := func(field, id string, hoursAgo int) *kgo.Record {
		return writtenAgo(r.topic(field), hoursAgo, fmt.Sprintf(
			`{"schema_version":1,"id":%q,"field":%q,"kind":"status","type":"failed","message_id":%[1]q,"user":{"wa_id":%[3]q}}`, id, field, userPhone))
	}
	// Stamped ahead, they are today's even if midnight passes meanwhile.
	r.kafka.store(t, failure("messages", "earlier", 48), failure("messages", "wamid.1", -1), failure("calls", "wacid.1", -1))
	customer, failed := r.follow(t, "One customer", "PHONE=+1 555 010 0142"), r.follow(t, "Failed messages")
	wantMentions(t, customer, "messages  status/failed", "calls  status/failed")
	wantMentions(t, failed, "messages  status/failed")
	wantNoMention(t, customer+failed, "earlier")
}

func TestTheRunbookRecoversDeadLetters(t *testing.T) {
	t.Parallel()
	r := openRunbook(t)
	r.deliver(t, schemas.ProviderRelay, sampleBody(t, schemas.ProviderEnableX, "text"))
	id := string(r.records(t, "dead_letter")[0].Key)
	wantMentions(t, r.follow(t, "Recent dead letters"), "relay  dead_letter  not_whatsapp  "+id)
	wantMentions(t, r.follow(t, "Recover dead letters"), id+"  relay  0 events")
	r.wantMessages(t)
	r.follow(t, "Recover from the wrong route", "DELIVERY_ID="+id)
	wantEqual(t, "events", len(r.events(t, "messages")), 1)
}

func TestTheRunbookMendsABodyByHand(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("jq"); err != nil {
		t.Skip("the recipe needs jq")
	}
	r := openRunbook(t)
	// The second is not UTF-8, and is in two parts.
	for i, junk := range []string{"junk", "\xff" + strings.Repeat("junk", 300_000)} {
		id := numberedIDs("mended", 2)[i]
		r.deliver(t, schemas.ProviderMeta, append([]byte(junk), textsBody(id)...))
		letters := r.records(t, "dead_letter")
		r.follow(t, "Save a body", "DELIVERY_ID="+string(letters[len(letters)-1].Key))

		file := filepath.Join(r.dir, "body.json")
		saved, err := os.ReadFile(file)
		must(t, err)
		must(t, os.WriteFile(file, saved[bytes.IndexByte(saved, '{'):], 0o600))
		r.follow(t, "Post the edited body", "BRIDGE_URL="+r.URL(""))
	}
	r.wantMessages(t, numberedIDs("mended", 2)...)
}
