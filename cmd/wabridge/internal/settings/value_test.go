package settings

import (
	"fmt"
	"testing"

	"github.com/wabridge/wabridge/cmd/internal/fixture"
)

func TestNoPieceOfACommentIsAnItemOfAPlainList(t *testing.T) {
	for _, comment := range []string{" # was 192.0.2.1, 0.0.0.0/0", "# was, 0.0.0.0/0", "#was,0.0.0.0/0", " // was, 0.0.0.0/0", ",#0.0.0.0/0"} {
		for _, entry := range []string{"TRUSTED_PROXIES=10.0.0.0/8" + comment, "TRUSTED_PROXIES_FILE=" + fixture.NewFile(t, "10.0.0.0/8"+comment)} {
			wantEqual(t, fmt.Sprint(mustLoad(t, entry).TrustedProxies), "[10.0.0.0/8]")
		}
	}
	for _, comment := range []string{" # old, new", "# old, new", " #old,new", " // old, new"} {
		wantEqual(t, mustLoad(t, "EXTRA_FIELDS=a,b"+comment+"\nc").ExtraFields, fieldNames{"a", "b", "c"})
	}
	wantEqual(t, mustLoad(t, "PUBLIC_URL=https://a.example, https://b.example").PublicURLs, []string{"https://a.example", "https://b.example"})
}

func TestAListOfOnlyACommentTurnsNoCheckOff(t *testing.T) {
	_, err := Load(environ("META_ALLOW_CIDRS=# to do, 0.0.0.0/0"), nil)
	wantOneFault(t, err, "META_ALLOW_CIDRS", "only a comment")
}

func TestACommandsDefaultIsReadAsAVariableIs(t *testing.T) {
	s, err := Load(nil, map[string]string{"EXTRA_FIELDS": "a, b", "LOG_FORMAT": "Console"})
	must(t, err)
	wantEqual(t, s.ExtraFields, fieldNames{"a", "b"})
	wantEqual(t, s.LogFormat, "console")
}
