package e2e

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

func TestTailReplayAndFindShareTheirFilters(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	other := strings.NewReplacer(userPhone, "9"+userPhone, businessPhone, "15550100002", sampleNumberID, "8")
	for _, body := range [][]byte{
		textsBody("wamid.1"), []byte(other.Replace(string(textsBody("wamid.10")))), reportBody("wamid.1", "failed", 1),
		metaBody(messagesChange(`{"from":"7","id":"wamid.2","timestamp":"1767225602","type":"system","system":{"wa_id":"` + userPhone + `"}}`)),
	} {
		b.deliver(t, schemas.ProviderMeta, body)
	}
	all := b.records(t, "messages")
	for filter, kept := range map[string][]int{
		"--since=yesterday":                  {0, 1, 2, 3},
		"--until=yesterday":                  {},
		"--waba=7":                           {},
		"--phone-number-id=8":                {1},
		"--phone-number-id=+1 555 010 0002":  {1},
		"--phone-number-id=" + businessPhone: {0, 2, 3},
		"--kind=status":                      {2},
		"--type=FAILED,system":               {2, 3},
		"--user=+1 (555) 010-0142":           {0, 2, 3},
		"--user=" + businessPhone:            {},
		"--message-id=wamid.1":               {0, 2},
	} {
		var want string
		for _, i := range kept {
			want += valueLines(all[i : i+1])
		}
		for _, command := range [][]string{
			{"tail", "--json", "--from-beginning", "--exit-at-end"}, {"replay", "all", "--to", "-"}, {"find", sampleWABA, "--json"},
		} {
			got := b.run(t, append(command, filter)...)
			wantEqual(t, command[0]+" "+filter, got.stdout, want)
			wantEqual(t, command[0]+" "+filter+" fails", got.status != 0, command[0] == "find" && want == "")
		}
	}
}

func TestTailFiltersDeadLettersByTheirBodies(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	cut := textsBody("wamid.cut")
	cut = cut[:len(cut)-1]
	b.deliver(t, schemas.ProviderMeta, cut)
	b.deliver(t, schemas.ProviderMeta, bytes.ReplaceAll(cut, []byte(userPhone), []byte("7")))
	listed := deliveriesIn(t, b.mustRun(t, "tail", "--json", "--since", "1h", "--exit-at-end", "--user", userPhone).stdout)
	wantEqual(t, "only the user's", len(listed) == 1 && listed[0].Body == string(cut), true)
}

func TestATopicsNameServesForItsField(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"TOPIC_FIELDS": "security"})
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.1"))
	b.deliver(t, schemas.ProviderMeta, callBody("wacid.1"))
	b.deliver(t, schemas.ProviderMeta, []byte("{"))
	for _, call := range [][]string{
		{"tail", "--from-beginning", "--exit-at-end", "messages"},
		{"replay", "--to", "-", "calls"},
		{"rewind", b.topic("group"), "--since", "1h", "--dry-run", "messages"},
		{"reprocess", "--dry-run", "dead_letter"},
		{"schema", "messages"},
	} {
		want, last := b.mustRun(t, call...).stdout, len(call)-1
		got := b.mustRun(t, slices.Concat(call[:last], []string{b.topic(call[last])})...).stdout
		wantEqual(t, call[0], got, want)
		wantEqual(t, call[0]+" prints something", got != "", true)
	}
	wantMentions(t, b.mustRun(t, "replay", "all", "--to", "-").stdout, "wamid.1", "wacid.1")
}
