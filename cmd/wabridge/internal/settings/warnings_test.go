package settings

import (
	"strings"
	"testing"
)

func TestWarnings(t *testing.T) {
	for entry, ending := range map[string]string{
		"KAFKA_BROKER=k":         "WABRIDGE_KAFKA_BROKERS",
		"META_APP_SECERT_FILE=f": "WABRIDGE_META_APP_SECRET_FILE",
		"APP_SECRET=s":           "WABRIDGE_META_APP_SECRET",
		"TLS_CERT=c":             "WABRIDGE_TLS_CERT_FILE",
		"listen=:1":              "WABRIDGE_LISTEN",
		"ADMIN_PORT=9000":        "WABRIDGE_ADMIN_LISTEN",
		"TRUSTED_PROXIES=10.0.0.0/8 # ours, 192.0.2.0/24 # theirs": "nothing in a comment is an item",
		"META_ALLOW_CIDRS=":    "counts as not set",
		"META_CLIENT_CA_FILE=": "counts as not set",
		"RELAY_TOKEN_FILE=":    "counts as not set",
	} {
		name, _, _ := strings.Cut(entry, "=")
		if got := Warnings(environ(entry)); len(got) != 1 || !strings.HasPrefix(got[0], prefix+name+" ") || !strings.HasSuffix(got[0], ending) {
			t.Errorf("%s: got %q, want one that ends in %q", entry, got, ending)
		}
	}
}

func TestNoWarningForWhatIsRightOrKubernetesOwn(t *testing.T) {
	entries := []string{"LISTEN=:1", "SPOOL_DIR=", "TRUSTED_PROXIES=10.0.0.0/8,::1 # ours", "RELAY_TOKEN=", "RELAY_TOKEN_FILE=f"}
	for _, service := range []string{"", "ADMIN_", "EU_PROD_"} {
		for _, link := range []string{
			"PORT=tcp://192.0.2.1:80", "PORT_80_TCP=tcp://192.0.2.1:80", "PORT_80_TCP_ADDR=192.0.2.1", "PORT_80_TCP_PORT=80",
			"PORT_80_TCP_PROTO=tcp", "SERVICE_HOST=192.0.2.1", "SERVICE_PORT=80", "SERVICE_PORT_WEBHOOKS=80",
		} {
			entries = append(entries, service+link)
		}
	}
	wantEqual(t, Warnings(append(environ(entries...), "HOME=/", "no sign")), nil)
}
