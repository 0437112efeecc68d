package settings

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/wabridge/wabridge/cmd/internal/fixture"
)

func TestFilesReadAlikeHoweverSaved(t *testing.T) {
	ca := newCA(t, nextYear)
	leaf := issue(t, ca, "bridge", nextYear)
	for name, save := range map[string]func(string) string{
		"clean":        func(text string) string { return text },
		"no last line": func(text string) string { return strings.TrimSuffix(text, "\n") },
		"CR":           func(text string) string { return strings.ReplaceAll(text, "\n", "\r") },
		"padded":       func(text string) string { return "\n  " + strings.ReplaceAll(text, "\n", " \n\n\t") },
		"joined":       func(text string) string { return "\ufeff" + strings.ReplaceAll(text, "\n", "\n\ufeff") },
		"PowerShell": func(text string) string {
			saved, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
			must(t, err)
			return saved
		},
	} {
		t.Run(name, func(t *testing.T) {
			saved := func(text string) string { return fixture.NewFile(t, save(text)) }
			both := saved(leaf.KeyPEM() + leaf.CertificatePEM() + ca.CertificatePEM())
			s := mustLoad(t, "META_APP_SECRET_FILE="+saved("one\nt,wo\n"), "YCLOUD_URL_TOKEN_FILE="+saved("#s3-crét\n"),
				"EXTRA_FIELDS_FILE="+saved("# new\na\nb\n"), "TLS_CERT_FILE="+both, "TLS_KEY_FILE="+both, "META_CLIENT_CA_FILE="+saved(ca.CertificatePEM()))
			wantEqual(t, s.MetaAppSecrets, []string{"one", "t,wo"})
			wantEqual(t, s.YCloudURLToken, "#s3-crét")
			wantEqual(t, s.ExtraFields, fieldNames{"a", "b"})
			wantEqual(t, s.Certificate().Certificate, [][]byte{leaf.Chain[0], ca.Chain[0]})
			wantEqual(t, s.Access().MetaClientCAs, ca.Pool())
		})
	}
}

func TestAnEmptyFileTurnsNothingOff(t *testing.T) {
	for _, content := range []string{"", " \r\n", "\ufeff", "\xff\xfe\r\x00\n\x00"} {
		path := fixture.NewFile(t, content)
		for _, d := range declarations {
			if variable := d.fileVariable(); variable != "" {
				want := fmt.Sprintf("%s%s %q: the file is empty", prefix, variable, path)
				if _, err := Load(environ(variable+"="+path), nil); err == nil || !strings.Contains(err.Error(), want) {
					t.Errorf("%s of %q: got %v", variable, content, err)
				}
			}
		}
	}
}

func TestBadFiles(t *testing.T) {
	for _, c := range []struct{ variable, path, cause string }{
		{"META_ALLOW_CIDRS_FILE", fixture.NewFile(t, "# only a comment\n"), "empty"},
		{"META_ALLOW_CIDRS_FILE", fixture.NewFile(t, "prefix,country\n"), "no network"},
		{"META_ALLOW_CIDRS_FILE", fixture.NewFile(t, "<html>\n"), "not a network"},
		{"META_ALLOW_CIDRS_FILE", fixture.NewFile(t, "192.0.2.0/24, 192.0.3.0/99\n"), "192.0.3.0/99"},
		{"YCLOUD_URL_TOKEN_FILE", fixture.NewFile(t, "a\nb\n"), "2 lines"},
		{"YCLOUD_URL_TOKEN_FILE", fixture.NewFile(t, "caf\xe9"), "UTF-8"},
		{"RELAY_TOKEN_FILE", fixture.NewFile(t, "# current\nabc\n"), "no comments"},
		{"RELAY_TOKEN_FILE", fixture.NewFile(t, strings.Repeat("a", maxFileBytes+1)), "16MiB"},
		{"RELAY_TOKEN_FILE", t.TempDir(), "directory"},
	} {
		_, err := Load(environ(c.variable+"="+c.path), nil)
		wantOneFault(t, err, c.variable, c.path, c.cause)
	}
}

func TestTheWrongFileGivesFewLines(t *testing.T) {
	_, err := Load(environ("TRUSTED_PROXIES_FILE="+fixture.NewFile(t, strings.Repeat("x\n", 1000))), nil)
	if err == nil || strings.Count(err.Error(), "\n") != maxFaultsPerSetting || !strings.HasSuffix(err.Error(), "and 995 more faults") {
		t.Errorf("got %v", err)
	}
}

func TestNetworks(t *testing.T) {
	const want = "[192.0.2.0/24 2001:db8::/32 198.51.100.7/32 2001:db8::1/128]"
	wantEqual(t, fmt.Sprint(mustLoad(t, "TRUSTED_PROXIES=192.0.2.9/24, 2001:DB8::/32,::ffff:198.51.100.7,2001:db8::1").Access().TrustedProxies), want)
	for _, content := range []string{
		"192.0.2.0/24 # office, was 203.0.113.0/24\n2001:db8::/32\n198.51.100.7\n2001:db8::1\n",
		"192.0.2.0/24,2001:db8::/32, 198.51.100.7 2001:db8::1",
		"# a geofeed\r\n192.0.2.0/24,US,US-CA,\"Menlo Park, CA\",94025\r\n2001:db8::/32,BR,,S\xe3o Paulo,\r\n198.51.100.7/32,,,,\r\n2001:db8::1/128,IE,,,\r\n",
		"ip_prefix;alpha2code;region\n\"192.0.2.0/24\";US;\n;;\n2001:db8::/32;US;\n198.51.100.7;US;\n2001:db8::1;US;\n",
	} {
		wantEqual(t, fmt.Sprint(mustLoad(t, "META_ALLOW_CIDRS_FILE="+fixture.NewFile(t, content)).Access().MetaNetworks), want)
	}
}

func TestAPipeIsReadOnce(t *testing.T) {
	r, w, err := os.Pipe()
	must(t, err)
	defer r.Close()
	_, err = w.WriteString("piped\n")
	must(t, err)
	must(t, w.Close())
	s := mustLoad(t, fmt.Sprint("RELAY_TOKEN_FILE=/dev/fd/", r.Fd()))
	now, found := s.source.adopt(s.source.reread())
	must(t, found.err())
	wantEqual(t, now.RelayTokens, []string{"piped"})
}

func TestExpiries(t *testing.T) {
	lastWeek, nextMonth := nextYear.AddDate(-1, 0, -7), nextYear.AddDate(0, -11, 0)
	expired, soon, late := newCA(t, lastWeek), newCA(t, nextMonth), newCA(t, nextYear)
	leaf := issue(t, soon, "bridge", nextYear)
	key := fixture.NewFile(t, leaf.KeyPEM())
	s := mustLoad(t, "TLS_CERT_FILE="+fixture.NewFile(t, leaf.CertificatePEM()+soon.CertificatePEM()), "TLS_KEY_FILE="+key,
		"KAFKA_TLS_CERT_FILE="+fixture.NewFile(t, leaf.CertificatePEM()), "KAFKA_TLS_KEY_FILE="+key,
		"META_CLIENT_CA_FILE="+fixture.NewFile(t, late.CertificatePEM()+expired.CertificatePEM()+soon.CertificatePEM()), "KAFKA_TLS_CA_FILE="+fixture.NewFile(t, expired.CertificatePEM()))
	wantEqual(t, s.Expiries(), map[string]time.Time{"listener": nextMonth, "kafka_client": nextYear, "meta_client_ca": nextMonth, "kafka_ca": lastWeek})
}
