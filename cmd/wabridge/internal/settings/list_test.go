package settings

import (
	"fmt"
	"testing"

	"github.com/wabridge/wabridge/cmd/internal/fixture"
)

func TestAListInAFileMayBeWrittenAsInTheVariable(t *testing.T) {
	for _, content := range []string{"[::1]:1,b:2", "[::1]:1,\nb:2, # east, new\n", `"[::1]:1, b:2"`, "[\n\"[::1]:1\",\n\"b:2\"\n]"} {
		wantEqual(t, mustLoad(t, "KAFKA_BROKERS_FILE="+fixture.NewFile(t, content)).KafkaBrokers, brokers{"[::1]:1", "b:2"})
	}
	wantEqual(t, mustLoad(t, "EXTRA_FIELDS_FILE="+fixture.NewFile(t, "a, b\nc")).ExtraFields, fieldNames{"a", "b", "c"})

	s := mustLoad(t, "KAFKA_SASL_MECHANISM=OAUTHBEARER", "KAFKA_SASL_TOKEN=t", "KAFKA_OAUTH_EXTENSIONS_FILE="+fixture.NewFile(t, "# ours\na=1\nb=2\npools=x,y"))
	wantEqual(t, s.KafkaExtensions, saslExtensions{"a": "1", "b": "2", "pools": "x,y"})
}

func TestAGeofeedAsASpreadsheetSavesIt(t *testing.T) {
	for _, content := range []string{
		"sep=;\r\n192.0.2.0/24;US\r\n2001:db8::/32;IE\r\n",
		"Meta's networks\nSaved 31.01.2026 09:00:00\n\nIP Prefix,Country\n192.0.2.0/24,US\n2001:db8::/32,IE\n",
		"192.0.2.0/24,US,\"Menlo\nPark\"\n2001:db8::/32,IE,\nTotal,,2\n",
		"192.0.2.0/24|US\n2001:db8::/32|IE\n",
		"row,country,prefix\n1,US,192.0.2.0/24\n2,IE,2001:db8::/32\n",
		"'192.0.2.0/24,US\n=\"2001:db8::/32\",IE\n",
		"cidr\n\u200e192.0.2.0/24\ncidr\n2001:db8::/32\n",
	} {
		wantEqual(t, fmt.Sprint(mustLoad(t, "META_ALLOW_CIDRS_FILE="+fixture.NewFile(t, content)).MetaNetworks), "[192.0.2.0/24 2001:db8::/32]")
	}
	for content, cause := range map[string]string{
		"192.0.2/24,US\n2001:db8::/32,IE\n":             "192.0.2/24",
		"deny 192.0.2.7;\n":                             "deny",
		"proxy.example.com\n192.0.2.7\n":                "proxy.example.com",
		"prefix,country\n192.0.2.0/24,US\nunknown,IE\n": "unknown",
	} {
		_, err := Load(environ("META_ALLOW_CIDRS_FILE="+fixture.NewFile(t, content)), nil)
		wantOneFault(t, err, cause)
	}
}
