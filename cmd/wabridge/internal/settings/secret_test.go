package settings

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/wabridge/wabridge/cmd/internal/fixture"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/secret"
)

func TestADoubtNamesItsVariableAndItsFile(t *testing.T) {
	path := fixture.NewFile(t, "\n'hunter2'\n")
	s := mustLoad(t, `META_APP_SECRET=""`, "RELAY_TOKEN=hunter2,$OLD", "YCLOUD_URL_TOKEN_FILE="+path)
	wantEqual(t, s.Doubts(), []secret.Doubt{
		{Text: "WABRIDGE_META_APP_SECRET: it is only empty quotes, so it is no secret; the setting counts as not set", IsMissing: true},
		{Text: fmt.Sprintf("WABRIDGE_YCLOUD_URL_TOKEN_FILE %q: line 2 is in quotes, and all of it counts as the secret", path)},
		{Text: "WABRIDGE_RELAY_TOKEN: item 2 is a variable or a template that was not expanded, so it is no secret", IsMissing: true},
	})
}

func TestWhatIsNoSecretCountsAsNotSet(t *testing.T) {
	s, err := Load(environ("META_APP_SECRET=${SECRET}"), map[string]string{"META_APP_SECRET": "the default"})
	must(t, err)
	wantEqual(t, s.MetaAppSecrets, []string{"the default"})
	wantEqual(t, s.IsDefault("META_APP_SECRET"), true)

	s = mustLoad(t, "RELAY_TOKEN=${TOKEN}", "RELAY_TOKEN_FILE="+fixture.NewFile(t, "filed"))
	wantEqual(t, s.RelayTokens, []string{"filed"})
	wantEqual(t, len(s.Doubts()), 1)

	_, err = Load(environ("ENABLEX_USERNAME=shop", "ENABLEX_PASSWORD=$PASSWORD"), nil)
	if err == nil || !strings.Contains(err.Error(), "set both or neither") || !strings.Contains(err.Error(), "not expanded") {
		t.Errorf("got %v, want the fault and its cause", err)
	}
}

func TestALoginThatIsHalfFilledInHoldsUpNoOtherFile(t *testing.T) {
	username, password, token := fixture.NewFile(t, "$USER"), fixture.NewFile(t, "$PASSWORD"), fixture.NewFile(t, "old")
	src := mustLoad(t, "ENABLEX_USERNAME_FILE="+username, "ENABLEX_PASSWORD_FILE="+password, "RELAY_TOKEN_FILE="+token).source

	fixture.ReplaceFile(t, password, "hunter2")
	fixture.ReplaceFile(t, token, "new")
	s, found := src.adopt(src.reread())
	wantOneFault(t, found.err(), "set both or neither")
	wantEqual(t, s.RelayTokens, []string{"new"})
	wantEqual(t, s.EnableXPassword, "")

	fixture.ReplaceFile(t, username, "shop")
	s, found = src.adopt(src.reread())
	must(t, found.err())
	wantEqual(t, s.EnableXUsername+":"+s.EnableXPassword, "shop:hunter2")
}

func TestADoubtAboutAPipeIsKeptToo(t *testing.T) {
	r, w, err := os.Pipe()
	must(t, err)
	defer r.Close()
	_, err = w.WriteString("old\nnew\n")
	must(t, err)
	must(t, w.Close())
	doubts := mustLoad(t, fmt.Sprint("RELAY_TOKEN_FILE=/dev/fd/", r.Fd())).latest().Doubts()
	if len(doubts) != 1 || !strings.Contains(doubts[0].Text, "2 secrets") {
		t.Errorf("got %v", doubts)
	}
}
