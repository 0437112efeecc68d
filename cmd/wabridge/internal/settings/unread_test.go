package settings

import (
	"os"
	"strings"
	"testing"
)

func TestASettingWithoutItsPrefix(t *testing.T) {
	for entries, name := range map[string]string{
		"META_APP_SECRET=hunter2":                               "META_APP_SECRET",
		"RELAY_TOKEN_FILE=hunter2":                              "RELAY_TOKEN_FILE",
		"KAFKA_BROKERS=hunter2 WABRIDGE_RELAY_TOKEN=x":          "KAFKA_BROKERS",
		"META_ALLOW_CIDRS=hunter2 WABRIDGE_META_APP_SECRET=x":   "META_ALLOW_CIDRS",
		"wabridge_log_level=hunter2 WABRIDGE_META_APP_SECRET=x": "LOG_LEVEL",
	} {
		got := Warnings(strings.Fields(entries))
		if len(got) != 1 || !strings.HasSuffix(got[0], "name it "+prefix+name) || strings.Contains(got[0], "hunter2") {
			t.Errorf("%s: got %q", entries, got)
		}
	}
	others := []string{"LOG_LEVEL=debug", "LISTEN=:80", "KAFKA_BROKERS=k", "KAFKA_SASL_PASSWORD=p", "TLS_CERT_FILE=c", "META_APP_SECRET=s", "SPOOL_DIR="}
	wantEqual(t, Warnings(append(others, environ("META_APP_SECRET_FILE=f", "KAFKA_BROKERS=k")...)), nil)
	wantEqual(t, Warnings([]string{"LOG_LEVEL=debug", "LISTEN=:80"}), nil)
}

func TestADotenvThatWasNotLoaded(t *testing.T) {
	t.Chdir(t.TempDir())
	const content = "\ufeffLOG_LEVEL=debug\r\n# WABRIDGE_LISTEN=:1\r\nWABRIDGE_SPOOL_DIR=\r\nexport WABRIDGE_META_APP_SECRET=hunter2\r\nWABRIDGE_KAFKA_BROKERS=k\r\n"
	must(t, os.WriteFile(".env", []byte(content), 0o600))
	wantEqual(t, Warnings(nil), []string{
		".env in this folder sets WABRIDGE_META_APP_SECRET and 1 more, but wabridge does not read that file; load it with 'set -a; . ./.env; set +a'",
	})
	wantEqual(t, Warnings(environ("META_APP_SECRET_FILE=f", "KAFKA_BROKERS=k")), nil)
}
