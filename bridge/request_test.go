package bridge

import (
	"net/http"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/wabridge/wabridge/schemas"
)

func TestPathsNameRoutes(t *testing.T) {
	longest := strings.Repeat("a", 64)
	for path, want := range map[string]route{
		"/webhook":                        {"meta", ""},
		"/webhook/":                       {"meta", ""},
		"/webhook/meta/":                  {"meta", ""},
		"/webhook/ycloud/Shop_1.eu-west/": {"ycloud", "Shop_1.eu-west"},
		"/webhook/relay/" + longest:       {"relay", longest},
		"/webhook/relay/" + longest + "a": {},
		"/webhook//":                      {},
		"/webhook/meta//":                 {},
		"/webhook/meta/a/b":               {},
		"/webhook/meta/é":                 {},
		"/webhook/Meta":                   {},
		"/webhooks":                       {},
		"meta":                            {},
		"":                                {},
	} {
		if got := parseRoute(path); got != want {
			t.Errorf("%q gives %+v, want %+v", path, got, want)
		}
	}
}

func TestTheSenderIsTheLastAddressThatNoTrustedProxyHas(t *testing.T) {
	g := newAccessPolicy(Access{TrustedProxies: []netip.Prefix{netip.MustParsePrefix("10.0.0.0/8")}}, Numbers{})
	for _, c := range []struct {
		peer      string
		forwarded []string
		want      string
	}{
		{"192.0.2.1:5", []string{"198.51.100.1"}, "192.0.2.1"},
		{"10.0.0.1:5", nil, "10.0.0.1"},
		{"10.0.0.1:5", []string{"198.51.100.1, 192.0.2.1,10.0.0.2"}, "192.0.2.1"},
		{"10.0.0.1:5", []string{"198.51.100.1", "192.0.2.1:77"}, "192.0.2.1"},
		{"[::ffff:10.0.0.1]:5", []string{"[2001:db8::1]"}, "2001:db8::1"},
		{"10.0.0.1:5", []string{"198.51.100.1, unknown"}, "invalid IP"},
	} {
		r := &http.Request{RemoteAddr: c.peer, Header: http.Header{"X-Forwarded-For": c.forwarded}}
		if got := g.sender(r).String(); got != c.want {
			t.Errorf("from %s with %q: %s, want %s", c.peer, c.forwarded, got, c.want)
		}
	}
}

func TestWhichKeysLackAnID(t *testing.T) {
	for key, want := range map[string]bool{"1:2": false, "1:": false, ":": false, ":2": true, ":+155": true, "1:+155": true} {
		if got := couldBeMapped(schemas.ProviderRelay, &schemas.EncodedEvent{Field: "messages", Key: []byte(key)}); got != want {
			t.Errorf("%q: got %t", key, got)
		}
	}
}

func TestADeadlineIsNeverLateAndHardlyEarly(t *testing.T) {
	d, start := deadlines{timeout: 5 * time.Second}, time.Now()
	for i := range 100 {
		now := start.Add(time.Duration(i) * 7 * time.Millisecond)
		end, _ := d.startingAt(now).Deadline()
		if left := end.Sub(now); left > d.timeout || left < 4950*time.Millisecond {
			t.Errorf("request %d has %s", i, left)
		}
	}
}
