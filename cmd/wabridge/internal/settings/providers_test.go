package settings

import (
	"maps"
	"reflect"
	"regexp"
	"slices"
	"testing"

	"github.com/wabridge/wabridge/bridge"
)

func TestOnlyABridgeNeedsTwiliosPublicURL(t *testing.T) {
	mustLoad(t, "TWILIO_AUTH_TOKEN=t")
	_, err := Load(environ("TWILIO_AUTH_TOKEN=t"), nil, NeedProvider)
	wantOneFault(t, err, prefix+"TWILIO_AUTH_TOKEN", prefix+"PUBLIC_URL")
}

func TestDevTurnsEveryProviderOn(t *testing.T) {
	s, err := Load(nil, maps.Collect(DevCredentials()))
	must(t, err)
	wantEqual(t, s.Providers(), bridge.Providers())
	wantEqual(t, s.SpoolWarnings(), nil)
}

// namesIn gives the words in capitals within the part of a file that the pattern matches.
func namesIn(t *testing.T, path, pattern string) []string {
	t.Helper()
	names := regexp.MustCompile(`[A-Z]+(_[A-Z]+)+`).FindAllString(regexp.MustCompile(pattern).FindString(inCheckout(t, path)), -1)
	return slices.Sorted(slices.Values(names))
}

func TestComposeOpenAPIAndTheManualKnowEveryCredential(t *testing.T) {
	for _, path := range []string{"docker-compose.yml", "schemas/openapi.yaml", "docs/providers.md"} {
		known := namesIn(t, path, `(?s).*`)
		if path == "docs/providers.md" {
			known = append(known, namesIn(t, "docs/meta.md", `(?s).*`)...)
		}
		for field := range reflect.TypeFor[bridge.Credentials]().Fields() {
			if name := field.Tag.Get("env"); field.Tag.Get("envDefault") == "" && !slices.Contains(known, name) && !slices.Contains(known, prefix+name) {
				t.Errorf("%s does not name %s", path, name)
			}
		}
	}
}

func TestTheRecipeForATunnelReplacesEveryPublicSecret(t *testing.T) {
	replaced := namesIn(t, "docs/meta.md", `(?s)## Real webhooks on your machine.*?make run`)
	for d := range tagged("enables") {
		if d.field.Tag.Get("dev") != "" && !slices.Contains(replaced, prefix+d.name) {
			t.Errorf("docs/meta.md leaves %s at the value that anyone knows", d.name)
		}
	}
}
