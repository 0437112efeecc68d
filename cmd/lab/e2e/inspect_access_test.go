package e2e

import (
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

var pageDataPaths = []string{"/api/about", "/api/live", "/api/search", "/api/record", "/api/download", "/api/topics", "/api/refusals"}

func TestThePageGuardsItself(t *testing.T) {
	t.Parallel()
	b := newDev(t, t.TempDir())
	b.start(t)
	b.awaitLog(t, "http://"+b.Settings["ADMIN_LISTEN"]+"/\n")
	b.Settings["KAFKA_BROKERS"] = b.kafka.addresses[0]
	for _, p := range []testPage{b.adminPage(), b.inspect(t, "")} {
		wantMentions(t, p.get(t, "/").Body, "<title>wabridge</title>")
		link := http.Header{"Sec-Fetch-Site": {"cross-site"}, "Sec-Fetch-Dest": {"document"}}
		for _, c := range []struct {
			method, path string
			header       http.Header
			status       int
			code         string
		}{
			{"GET", "/api/about", http.Header{"Host": {"LocalHost.:9000"}}, 200, ""},
			{"GET", "/api/about", http.Header{"Host": {"[::1]"}}, 200, ""},
			{"GET", "/api/about", http.Header{"Origin": {"http://" + p.address}}, 200, ""},
			{"HEAD", "/api/live", nil, 200, ""},
			{"GET", "/", link, 200, ""},
			{"GET", "/", http.Header{"Host": {"localhost.example.com"}}, 403, "host_not_allowed"},
			{"GET", "/api/about", http.Header{"Host": {"0.0.0.0"}}, 403, "host_not_allowed"},
			{"GET", "/api/about", http.Header{"X-Forwarded-For": {"127.0.0.2"}}, 403, "proxy_needs_token"},
			{"GET", "/api/about", link, 403, "cross_site"},
			{"GET", "/", http.Header{"Sec-Fetch-Site": {"same-site"}, "Sec-Fetch-Dest": {"iframe"}}, 403, "cross_site"},
			{"GET", "/api/about", http.Header{"Origin": {"http://127.0.0.1:1"}}, 403, "cross_site"},
			{"GET", "/api/about", http.Header{"Origin": {"null"}}, 403, "cross_site"},
			{"POST", "/api/topics", nil, 405, "read_only"},
			{"OPTIONS", "/", nil, 405, "read_only"},
			{"GET", "/js/", nil, 404, "not_found"},
		} {
			answer := p.ask(t, c.method, c.path, c.header)
			if answer.Status != c.status || !strings.Contains(answer.Body, c.code) {
				t.Errorf("%s %s with %v: got %d %s, want %d %s", c.method, c.path, c.header, answer.Status, answer.Body, c.status, c.code)
			}
			wantPageHeaders(t, answer.Header)
		}
	}
}

func wantPageHeaders(t *testing.T, header http.Header) {
	t.Helper()
	policy := header.Get("Content-Security-Policy")
	wantMentions(t, policy, "default-src 'none'", "frame-ancestors 'none'", "require-trusted-types-for 'script'")
	wantNoMention(t, policy, "unsafe", "*", ":")
	for name, want := range map[string]string{
		"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff", "Referrer-Policy": "no-referrer", "Access-Control-Allow-Origin": "",
	} {
		wantEqual(t, name, header.Get(name), want)
	}
}

func (p testPage) wantsToken(t *testing.T, token string) {
	t.Helper()
	for _, path := range pageDataPaths {
		wantRefused(t, p.get(t, path+"?token="+token), http.StatusUnauthorized, "token_missing")
		wantRefused(t, p.ask(t, http.MethodGet, path, bearer(token[1:])), http.StatusUnauthorized, "token_wrong")
	}
	wantEqual(t, "the status with the token", p.ask(t, http.MethodGet, "/api/about", bearer(token)).Status, http.StatusOK)
	named := bearer(token)
	named.Set("Host", "other.example.com")
	wantRefused(t, p.ask(t, http.MethodGet, "/api/about", named), http.StatusForbidden, "host_not_allowed")
}

func TestInspectMakesATokenOffLoopback(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newFakeBroker(t), nil)
	for host, args := range map[string][]string{"0.0.0.0": nil, "127.0.0.1": {"--allow-host", "inspect.example.com"}} {
		p := b.inspect(t, host, args...)
		printed := regexp.MustCompile(`token.*: (\w{26})\n`).FindStringSubmatch(p.Log())
		if printed == nil {
			t.Fatalf("no token is printed:\n%s", p.Log())
		}
		p.wantsToken(t, printed[1])
		must(t, p.Stop(patient(t)))
		wantEqual(t, "mentions of the token", strings.Count(p.Log(), printed[1]), 1)
	}
}

func TestInspectTakesATokenFile(t *testing.T) {
	t.Parallel()
	const token = "a-token-of-my-own=="
	path := filepath.Join(t.TempDir(), "token")
	asPowerShellSaves := "\xff\xfe" + strings.Join(strings.Split(token+"\r\n", ""), "\x00") + "\x00"
	must(t, os.WriteFile(path, []byte(asPowerShellSaves), 0o600))
	b := newBridge(t, newFakeBroker(t), nil)
	p := b.inspect(t, "127.0.0.1", "--token-file", path, "--allow-host", "inspect.example.com")
	p.wantsToken(t, token)
	proxied := http.Header{"Authorization": {"bearer " + token}, "Host": {"Inspect.example.com"}, "X-Forwarded-For": {"127.0.0.2"}}
	wantEqual(t, "the status through a proxy", p.ask(t, http.MethodGet, "/api/about", proxied).Status, http.StatusOK)
	wantNoMention(t, p.Log(), token)

	refuses := func(status int, cause string, args ...string) {
		t.Helper()
		got := b.run(t, append([]string{"inspect", "--listen", rig.FreeAddress()}, args...)...)
		wantStatus(t, got, status)
		wantMentions(t, got.stderr, cause)
		wantNoMention(t, got.stderr, token)
	}
	for content, cause := range map[string]string{
		"": "16 to", "short": "16 to", `"` + token + `"`: "quotes", token + " # mine": "comments", "TOKEN=" + token: "NAME=value",
		"${INSPECTOR_TOKEN}": "expanded", "$THE_INSPECTOR_TOKEN": "expanded", "--------------------": "punctuation",
	} {
		must(t, os.WriteFile(path, []byte(content), 0o600))
		refuses(1, cause, "--token-file", path)
	}
	refuses(1, "no such file", "--token-file", token)
	refuses(1, "pass --listen", "--listen", p.address)
	refuses(1, p.address, "--listen", strings.TrimPrefix(p.address, "127.0.0.1:")) // a port alone is on loopback, and that one is taken
	refuses(2, "such as 127.0.0.1:8082", "--listen", "localhost")
	refuses(2, "no scheme", "--allow-host", "https://inspect.example.com")
}

func TestDevKeepsThePagesTokenOffItsScreen(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	b := newDev(t, dir)
	admin := b.Settings["ADMIN_LISTEN"]
	b.Settings["ADMIN_LISTEN"] = strings.Replace(admin, "127.0.0.1", "0.0.0.0", 1)
	must(t, b.Launch())
	b.Settings["ADMIN_LISTEN"] = admin
	must(t, b.WaitReady(t.Context()))

	path := filepath.Join(dir, "inspector-token")
	b.awaitLog(t, "http://"+admin+"/", path)
	saved, err := os.ReadFile(path)
	must(t, err)
	info, err := os.Stat(path)
	must(t, err)
	wantEqual(t, "the file's permissions", info.Mode().Perm(), 0o600)
	token := strings.TrimSpace(string(saved))
	b.adminPage().wantsToken(t, token)
	wantNoMention(t, b.Log(), token)
	for _, open := range []string{"/healthz", "/readyz", "/metrics"} {
		wantEqual(t, open, b.adminPage().ask(t, http.MethodGet, open, http.Header{"Host": {"wabridge.example.com"}}).Status, http.StatusOK)
	}
}

func TestServeNeverOffersThePage(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	for _, path := range append([]string{"/index.html", "/js/main.js"}, pageDataPaths...) {
		wantEqual(t, "admin "+path, b.adminPage().get(t, path).Status, http.StatusNotFound)
		wantEqual(t, "public "+path, b.request(t, http.MethodGet, path, nil, nil).Status, http.StatusNotFound)
	}
	wantEqual(t, "admin /", b.adminPage().get(t, "/").Status, http.StatusNotFound)
	wantNoMention(t, b.request(t, http.MethodGet, "/", nil, nil).Body, "<html")
}
