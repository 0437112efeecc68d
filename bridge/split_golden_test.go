package bridge_test

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/wabridge/wabridge/bridge/internal/splittest"
	"github.com/wabridge/wabridge/schemas"
)

var updateEvents = flag.Bool("update-events", false, "rewrite testdata/*/*.events.jsonl, unless an id would change")

// goldenFile is a file of frozen bodies, one a line. Add files; never edit one, as consumers have stored ids like its own.
type goldenFile struct {
	provider   schemas.Provider
	bodies     []string
	eventsPath string
}

func goldenFiles(tb testing.TB) (files []goldenFile) {
	tb.Helper()
	paths, _ := filepath.Glob("testdata/*/*.bodies.jsonl")
	if len(paths) == 0 {
		tb.Fatal("testdata holds no bodies")
	}
	for _, path := range paths {
		files = append(files, goldenFile{
			provider:   schemas.Provider(filepath.Base(filepath.Dir(path))),
			bodies:     goldenLines(tb, path),
			eventsPath: strings.Replace(path, ".bodies.", ".events.", 1),
		})
	}
	return files
}

func goldenLines(tb testing.TB, path string) []string {
	tb.Helper()
	content, err := os.ReadFile(path)
	if os.IsNotExist(err) && *updateEvents {
		return nil
	}
	if err != nil {
		tb.Fatal(err)
	}
	return strings.Split(strings.TrimSpace(string(content)), "\n")
}

// decodeGolden reads stored events as a consumer would, and gives their ids.
func decodeGolden(t *testing.T, lines []string) (ids []string) {
	t.Helper()
	for _, line := range lines {
		event, err := schemas.Decode([]byte(line))
		if err == nil {
			_, err = event.DecodeData()
		}
		if err == nil {
			_, err = event.DecodeExtras()
		}
		if err != nil {
			t.Fatalf("%v\nin %s", err, line)
		}
		ids = append(ids, event.ID)
	}
	return ids
}

func TestGoldenEventsDecodeAndKeepTheirIDs(t *testing.T) {
	for _, file := range goldenFiles(t) {
		t.Run(file.eventsPath, func(t *testing.T) {
			var got []string
			for _, body := range file.bodies {
				batch := splittest.Split(t, file.provider, body)
				if batch.Fault != nil {
					t.Fatalf("%+v for %s", batch.Fault, body)
				}
				for _, event := range batch.Events {
					got = append(got, string(event.JSON))
				}
			}
			want := goldenLines(t, file.eventsPath)
			if was, is := decodeGolden(t, want), decodeGolden(t, got); want != nil && !slices.Equal(was, is) {
				t.Fatalf("ids changed, so consumers would take a redelivery for a new event (-was +is):\n%s", cmp.Diff(was, is))
			}
			if *updateEvents {
				if err := os.WriteFile(file.eventsPath, []byte(strings.Join(got, "\n")+"\n"), 0o644); err != nil {
					t.Fatal(err)
				}
			} else if diff := cmp.Diff(want, got); diff != "" {
				t.Errorf("events changed; if they only gained something, run with -update-events (-was +is):\n%s", diff)
			}
		})
	}
}
