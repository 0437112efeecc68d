package e2e

import (
	"encoding/json"
	"io/fs"
	"maps"
	"net/http"
	"os"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

// A server cannot be asked for a list of its routes or statuses, so its source says what there may be.
var (
	pathInSource   = regexp.MustCompile(`"(?:[A-Z]+ )?(/[\w./-]*)(?:\{\$\})?"`)
	statusInSource = regexp.MustCompile(`(?:[:(,]| :?=|return)\s*http\.Status([A-Z]\w+)\b[^(]`)
)

func findInServerSource(t *testing.T, pattern *regexp.Regexp) (found []string) {
	t.Helper()
	checkout := os.DirFS("../../..")
	for _, dir := range []string{"bridge", "cmd/wabridge/internal/daemon"} {
		must(t, fs.WalkDir(checkout, dir, func(name string, _ fs.DirEntry, err error) error {
			if err != nil || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
				return err
			}
			text, err := fs.ReadFile(checkout, name)
			for _, match := range pattern.FindAllStringSubmatch(string(text), -1) {
				found = append(found, match[1])
			}
			return err
		}))
	}
	if len(found) == 0 {
		t.Fatalf("the server's source has no %s", pattern)
	}
	return found
}

// possiblePaths are those of the document, the source and the providers, each also with an endpoint.
func possiblePaths(t *testing.T) (all []string) {
	t.Helper()
	paths := findInServerSource(t, pathInSource)
	for o := range documentedOperations(t) {
		paths = append(paths, strings.TrimSuffix(o.path, "/{endpoint}"))
	}
	for _, provider := range bridge.Providers() {
		paths = append(paths, "/webhook/"+string(provider))
	}
	for _, p := range paths {
		all = append(all, path.Clean(p), path.Join(p, "{endpoint}"))
	}
	slices.Sort(all)
	return slices.Compact(all)
}

func TestOpenAPIListsExactlyTheRoutesOfTheServer(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	documented, served := map[string]bool{}, map[string]bool{}
	for o := range documentedOperations(t) {
		documented[o.String()] = true
	}
	for _, template := range possiblePaths(t) {
		var operations []operation
		for _, method := range openAPIMethods {
			operations = append(operations, operation{publicListener, method, template}, operation{adminListener, method, template})
		}
		for o, answer := range b.askAll(t, operations, properly) {
			if refusalCode(answer) == "provider_off" {
				t.Fatalf("%s cannot be tried: newBridge must turn every provider on", o)
			}
			if answer.Status != http.StatusNotFound && answer.Status != http.StatusMethodNotAllowed {
				served[o.String()] = true
			}
		}
	}
	wantEqual(t, "documented routes", documented, served)
}

// situation is a bridge, and the manners in which every operation is tried on it.
type situation struct {
	bridge  *testBridge
	manners []manner
}

// everySituation brings out every status that the server has. A new status needs a new row or manner.
func everySituation(t *testing.T) []situation {
	t.Helper()
	gone := newFakeBroker(t)
	gone.stop()
	withoutKafka := newBridge(t, gone, impatient)
	withoutKafka.launch(t)
	providers := bridge.Providers()
	return []situation{
		{startBridge(t, nil), []manner{properly, withNoCredential, withAnotherMethod, withTooManyHeaders, withABodyTooLarge, withABadlyFramedBody}},
		{startBridge(t, rig.Settings{"READ_TIMEOUT": "3s"}), []manner{withAnUnfinishedBody}},
		{startBridge(t, rig.Settings{"META_ALLOW_CIDRS": "192.0.2.0/24"}), []manner{properly}},
		{startBridgeWithout(t, providers[:1]), []manner{properly}},
		{startBridgeWithout(t, providers[1:]), []manner{properly}},
		{withoutKafka, []manner{properly}},
	}
}

func startBridgeWithout(t *testing.T, providers []schemas.Provider) *testBridge {
	t.Helper()
	b := newBridge(t, newBroker(t), nil)
	for _, provider := range providers {
		maps.DeleteFunc(b.Settings, func(name, _ string) bool { return strings.HasPrefix(name, strings.ToUpper(string(provider))+"_") })
	}
	b.start(t)
	return b
}

func TestOpenAPIListsExactlyTheAnswersOfEachRoute(t *testing.T) {
	t.Parallel()
	documented := documentedOperations(t)
	operations := slices.Collect(maps.Keys(documented))
	given, statusNames := map[operation]map[string]bool{}, map[string]bool{}
	for _, o := range operations {
		given[o] = map[string]bool{}
	}
	for _, s := range everySituation(t) {
		for _, manner := range s.manners {
			for o, answer := range s.bridge.askAll(t, operations, manner) {
				status := strconv.Itoa(answer.Status)
				given[o][status] = true
				statusNames[strings.ReplaceAll(http.StatusText(answer.Status), " ", "")] = true
				if response, has := documented[o][status]; has {
					wantAsDocumented(t, o, answer, response)
				}
			}
		}
	}

	for o, responses := range documented {
		wantEqual(t, "documented statuses of "+o.String(), slices.Sorted(maps.Keys(responses)), slices.Sorted(maps.Keys(given[o])))
	}
	for _, name := range findInServerSource(t, statusInSource) {
		if !statusNames[name] {
			t.Errorf("the server's source has http.Status%s, and no situation brings it out", name)
		}
	}
}

func wantAsDocumented(t *testing.T, o operation, answer rig.Answer, response openAPIResponse) {
	t.Helper()
	if code := refusalCode(answer); code != "" && !strings.Contains(response.Description, "`"+code+"`") {
		t.Errorf("%s: the document's %d does not name %s", o, answer.Status, code)
	}
	mediaType, _, _ := strings.Cut(answer.Header.Get("Content-Type"), ";")
	if _, has := response.Content[mediaType]; !has && (mediaType != "" || len(response.Content) > 0) {
		t.Errorf("%s: the document's %d does not have the content %q", o, answer.Status, mediaType)
	}
	for name := range response.Headers {
		if answer.Header.Get(name) == "" {
			t.Errorf("%s: the server's %d has no %s", o, answer.Status, name)
		}
	}
}

// refusalCode is empty unless the answer is a refusal in JSON.
func refusalCode(answer rig.Answer) string {
	var refusal struct{ Error string }
	_ = json.Unmarshal([]byte(answer.Body), &refusal)
	return refusal.Error
}
