package checks

import (
	"encoding/json"
	"flag"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var rounds = flag.Int("rounds", 150, "how many seeded sets of settings the chart and the binary are compared on")

// verdictOfTheBinary is its fault with the settings, by a drain of an unused volume, which reads them all and connects to nothing.
func verdictOfTheBinary(t *testing.T, env map[string]string) error {
	t.Helper()
	c := &container{image: loadImage(t, ""), env: maps.Clone(env), root: t.TempDir()}
	c.env["WABRIDGE_SPOOL_DIR"] = filepath.Join(t.TempDir(), "spool")
	secrets := newIdentity(t).secrets()
	for name := range env {
		if strings.HasSuffix(name, "_FILE") {
			c.env[name] = filepath.Join(c.root, name)
			write(t, c.env[name], secrets[keyFor(name)])
		}
	}
	_, err := output(c.command(t, slices.Concat(c.image.entrypoint, []string{"spool", "drain"})))
	return err
}

func keyFor(fileSetting string) string {
	switch {
	case strings.HasSuffix(fileSetting, "_KEY_FILE"):
		return "tls.key"
	case strings.HasSuffix(fileSetting, "_CERT_FILE"), strings.HasSuffix(fileSetting, "_CA_FILE"):
		return "tls.crt"
	}
	return "password"
}

// wantOneVerdict gives the settings, each NAME=value or NAME_FILE, to the chart and to the binary. It reports whether they are good.
func wantOneVerdict(t *testing.T, base map[string]string, entries ...string) bool {
	t.Helper()
	env, settings := maps.Clone(base), map[string]string{}
	for _, entry := range entries {
		name, value, _ := strings.Cut(entry, "=")
		if strings.HasSuffix(name, "_FILE") {
			value = "/vault/secrets/" + name
		}
		env["WABRIDGE_"+name], settings[name] = value, value
	}
	asJSON, err := json.Marshal(settings)
	check(t, err)
	_, ofChart := output(helm(t, "template", chart, "--values", minimalValues, "--set", "spool.enabled=true", "--set-json", "settings="+string(asJSON)))
	ofBinary := verdictOfTheBinary(t, env)
	if (ofChart == nil) != (ofBinary == nil) {
		t.Errorf("%q\nthe chart: %v\nthe binary: %v", entries, ofChart, ofBinary)
	}
	if ofChart != nil && !strings.Contains(ofChart.Error(), "execution error") {
		t.Errorf("%q breaks the template: %v", entries, ofChart)
	}
	return ofBinary == nil
}

func baseSettings(t *testing.T) map[string]string {
	t.Helper()
	_, env := bridgeOf(t, workloadOf(t, render(t, "hooks", minimalValues, "--set", "spool.enabled=true")).template)
	return env
}

const (
	withToken    = "KAFKA_SASL_MECHANISM=oauthbearer KAFKA_SASL_TOKEN_FILE"
	withClient   = "KAFKA_SASL_MECHANISM=OAUTHBEARER KAFKA_OAUTH_CLIENT_ID=a KAFKA_OAUTH_CLIENT_SECRET_FILE"
	withRegistry = "SCHEMA_REGISTRY_URL=http://registry SCHEMA_REGISTRY_PASSWORD_FILE"
)

// spellings has good and bad values for a setting of each kind. A key ends with its name, after any settings that it needs.
var spellings = map[string][]string{
	"PPROF":              {"true", "Off", " 1 ", "", " ", "enabled", "true\nfalse"},
	"TOPIC_REPLICAS":     {"3", "+3", "0", "-1", "32767", "32768", "1.5", "1e3", "three"},
	"KAFKA_TIMEOUT":      {"100ms", "99ms", ".5s", "5.s", "+5s", "9m60s", "10m1s", "0", "3", "3 s", "3S", "1d"},
	"DEDUPE_WINDOW":      {"0", "1.5d", "1d12h", "1h1d", "-1s", "1w", "250µs", "999999d"},
	"KAFKA_LINGER":       {"4999ms", "5s"},
	"SPOOL_AFTER":        {"4s", "1m"},
	"TOPIC_RETENTION":    {"Forever", "-1", "cluster", "30d", "1000ms", "999ms", "0", "0h", "7"},
	"MAX_INFLIGHT_BYTES": {"8208KiB", "8MiB", "9 mb", "1.5Gi", "9000000", "64m", "1PiB", "lots"},
	"MAX_HEADER_BYTES":   {"1024b", "1k"},
	"KAFKA_COMPRESSION":  {"ZSTD", "brotli"},
	"TOPIC_PREFIX":       {"a.b", "a.", "a b", "a/b"},
	"EXTRA_FIELDS":       {"a, b,", ",", "raw", "dead.letter", "a b", "a # b c, raw", "# a"},
	"TOPIC_FIELDS":       {"ALL", "messages,calls", "all,calls", "message", "unknown", "calls # not, this"},
	"BASE_PATH":          {"wa/", "/", "/a/b.c", "/a//b", "/..", "/a b", "https://example.com"},
	"TRUSTED_PROXIES": {
		"10.0.0.0/8,::1", "2001:db8::/32", "10.0.0.0/33", "10.0.0.256", "10.0.0", "010.0.0.1", "2001:db8/32", "proxy",
		"# ours\n10.0.0.0/8 # a note\n", "10.0.0.0/8 192.0.2.0/24", "10.0.0.0/8;GB;London", "10.0.0.0/8 192.0.2.0/42",
		"10.0.0.0/8#ours, the proxy", "# none",
	},
	"NUMBERS":                 {"+1 (555) 010-0001=1:2,15550100002=1:3", "15550100001=1", "15550100001=1E14:2", "shop=1:2", "1\u00a0555\u2011010=1:2"},
	"PUBLIC_URL":              {"https://a.example.com:8443/wa", "http://[::1]", "a.example.com", "https://a.example.com/webhook", "https://a.example.com:65536", "https://a.example.com?a"},
	"SCHEMA_REGISTRY_URL":     {"http://10.0.0.1:8081/", "https://a:b@registry", "ftp://registry", "http://registry?a"},
	"YCLOUD_SIGNATURE_HEADER": {"X-Signature", "X-Signature: a"},
	"KAFKA_CLIENT_ID":         {"a b", "é"},

	"EXTRA_FIELDS=new TOPIC_FIELDS":            {"new", "newer"},
	"KAFKA_TLS_CA_FILE KAFKA_TLS":              {"true", "no"},
	"INFOBIP_PASSWORD_FILE INFOBIP_USERNAME":   {"a", "a:b"},
	withRegistry + " SCHEMA_REGISTRY_USERNAME": {"a", "a:b"},
	withToken + " KAFKA_OAUTH_EXTENSIONS":      {"cluster=lkc-1,pool=a", "auth=a", "a_b=c", "a"},
	withClient + " KAFKA_OAUTH_TOKEN_URL":      {"https://login.example.com/token?a=b", "http://127.0.0.1:1/token", "http://login.example.com"},
}

func TestChartRefusesTheValuesThatTheBinaryDoes(t *testing.T) {
	t.Parallel()
	base := baseSettings(t)
	for key, values := range spellings {
		t.Run(key, func(t *testing.T) {
			t.Parallel()
			verdicts := map[bool]bool{}
			for _, value := range values {
				entries := strings.Fields(key)
				entries[len(entries)-1] += "=" + value
				verdicts[wantOneVerdict(t, base, entries...)] = true
			}
			if len(verdicts) != 2 {
				t.Errorf("the values are all good or all bad: %v", verdicts)
			}
		})
	}
}

// Each family is settings that depend on each other, in a set that works.
var families = []string{
	"KAFKA_SASL_MECHANISM=PLAIN KAFKA_SASL_USERNAME=a KAFKA_SASL_PASSWORD_FILE",
	"KAFKA_SASL_MECHANISM=SCRAM-SHA-256 KAFKA_SASL_USERNAME_FILE KAFKA_SASL_PASSWORD_FILE",
	"KAFKA_SASL_MECHANISM=AWS_MSK_IAM",
	withToken + " KAFKA_OAUTH_EXTENSIONS=a=b",
	withClient + " KAFKA_OAUTH_TOKEN_URL=https://login.example.com KAFKA_OAUTH_SCOPE=a KAFKA_OAUTH_AUDIENCE=a",
	withRegistry + " SCHEMA_REGISTRY_USERNAME=a",
	"TLS_CERT_FILE TLS_KEY_FILE META_CLIENT_CA_FILE META_CLIENT_NAME=a",
	"KAFKA_TLS_CERT_FILE KAFKA_TLS_KEY_FILE KAFKA_TLS_SERVER_NAME=a",
	"KAFKA_TLS=false",
	"ENABLEX_USERNAME=a ENABLEX_PASSWORD_FILE INFOBIP_USERNAME_FILE INFOBIP_PASSWORD_FILE",
}

func TestChartRefusesTheCombinationsThatTheBinaryDoes(t *testing.T) {
	t.Parallel()
	base, all := baseSettings(t), strings.Fields(strings.Join(families, " "))
	for seed := range uint64(*rounds) {
		random := rand.New(rand.NewPCG(seed, 0))
		entries := strings.Fields(families[seed%uint64(len(families))])
		if random.IntN(2) == 0 {
			at := random.IntN(len(entries))
			entries = slices.Delete(entries, at, at+1)
		}
		for range random.IntN(3) {
			entries = append(entries, all[random.IntN(len(all))])
		}
		wantOneVerdict(t, base, entries...)
	}
}

func TestChartTakesEachSettingAtItsDefault(t *testing.T) {
	t.Parallel()
	base := baseSettings(t)
	var entries []string
	for _, row := range regexp.MustCompile("(?m)^\\| `([A-Z_]+)[^`]*` \\| `([^`]+)` \\|").FindAllStringSubmatch(read(t, "docs/settings.md"), -1) {
		if base["WABRIDGE_"+row[1]] == "" && !strings.HasSuffix(row[1], "LISTEN") && row[1] != "META_CLIENT_NAME" {
			entries = append(entries, row[1]+"="+row[2])
		}
	}
	if len(entries) < 20 || !wantOneVerdict(t, base, entries...) {
		t.Errorf("these are not the defaults: %q", entries)
	}
}

func TestChartTakesTheSettingsOfEveryKafkaService(t *testing.T) {
	t.Parallel()
	base := baseSettings(t)
	blocks := captures("(?s)```sh\n(WABRIDGE_.*?)```", read(t, "docs/kafka.md"))
	for _, block := range blocks {
		// The chart takes the brokers apart from the settings, and a secret only from a file.
		block = strings.NewReplacer("WABRIDGE_KAFKA_BROKERS", "#", "_SECRET=", "_SECRET_FILE=", "'", "").Replace(block)
		if entries := captures(`(?m)^WABRIDGE_(.*)$`, block); !wantOneVerdict(t, base, entries...) {
			t.Errorf("refused: %q", entries)
		}
	}
	if len(blocks) == 0 {
		t.Error("docs/kafka.md has no settings")
	}
}
