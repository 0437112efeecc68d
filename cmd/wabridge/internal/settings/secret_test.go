package settings

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/wabridge/wabridge/cmd/internal/fixture"
)

const (
	hexSecret   = "0123456789abcdef0123456789abcdef"
	otherSecret = "fedcba9876543210fedcba9876543210"
)

// slipsAround has, for each way of saving a secret with something else, the words that name it.
func slipsAround(secret string) map[string]string {
	return map[string]string{
		`"` + secret + `"`:                     "quotes",
		`'` + secret + `' # prod`:              "quotes",
		"“" + secret + "”":                     "quotes",
		"APP_SECRET=" + secret:                 "NAME=value",
		`export app_secret="` + secret + `"`:   "NAME=value",
		"secret: " + secret:                    "NAME=value",
		secret + "  # prod":                    "comment",
		"\u202a" + secret + "\u202c":           "invisible",
		"Bearer " + secret:                     "Bearer",
		`{"id":"1","secret":"` + secret + `"}`: "JSON",
		`["` + secret + `"]`:                   "JSON",
	}
}

func TestAGeneratedSecretIsFoundInItsFile(t *testing.T) {
	for content := range slipsAround(hexSecret) {
		s := mustLoad(t, "META_APP_SECRET_FILE="+fixture.NewFile(t, content+"\n"))
		wantEqual(t, s.MetaAppSecrets, []string{hexSecret, content})
		wantEqual(t, s.Doubts(), nil)
	}
	for _, content := range []string{hexSecret + ", " + otherSecret, `"` + hexSecret + `","` + otherSecret + `"`, "[\n\"" + hexSecret + "\",\n\"" + otherSecret + "\"\n]"} {
		s := mustLoad(t, "META_APP_SECRET_FILE="+fixture.NewFile(t, content))
		wantEqual(t, s.MetaAppSecrets, []string{hexSecret, otherSecret, strings.ReplaceAll(content, "\n", "")})
	}
}

func TestPunctuationBesideAGeneratedSecretIsLeftOffOrNamed(t *testing.T) {
	for _, content := range []string{hexSecret + "#prod", `"` + hexSecret, hexSecret + ";", "<" + hexSecret + ">"} {
		path := fixture.NewFile(t, content)
		wantEqual(t, mustLoad(t, "META_APP_SECRET_FILE="+path).MetaAppSecrets, []string{hexSecret, content})
		wantEqual(t, len(mustLoad(t, "INFOBIP_URL_TOKEN_FILE="+path).Doubts()), 1)
	}
}

func TestAnyOtherSecretStaysAsItIsAndTheSlipIsNamed(t *testing.T) {
	const secret = "hunter2"
	for _, d := range declarations {
		if !d.isSecret || d.isPEM {
			continue
		}
		slips := slipsAround(secret)
		if d.isList {
			slips["old,"+secret] = "comma"
		}
		for content, cause := range slips {
			text, doubts, err := file{content: content}.read(d)
			must(t, err)
			if text != content || len(doubts) != 1 || !strings.Contains(doubts[0], cause) || strings.Contains(doubts[0], secret) {
				t.Errorf("%s of %q: got %q with %q, want it unchanged with %q", d.name, content, text, doubts, cause)
			}
		}
	}
	for content, cause := range slipsAround(secret) {
		if got := Warnings(environ("RELAY_TOKEN=" + content)); len(got) != 1 || !strings.Contains(got[0], cause) || strings.Contains(got[0], secret) {
			t.Errorf("the variable %q gave %q, want %q", content, got, cause)
		}
	}
}

func TestALineThatNamesItsSettingIsRead(t *testing.T) {
	for _, content := range []string{
		"WABRIDGE_YCLOUD_URL_TOKEN=a#b=c", `export WABRIDGE_YCLOUD_URL_TOKEN='a#b=c' # prod`, "YCLOUD_URL_TOKEN = a#b=c # prod",
		`$env:WABRIDGE_YCLOUD_URL_TOKEN = "a#b=c"`, "{\n\"WABRIDGE_YCLOUD_URL_TOKEN\": \"a#b=c\"\n}",
	} {
		s := mustLoad(t, "YCLOUD_URL_TOKEN_FILE="+fixture.NewFile(t, content))
		wantEqual(t, s.YCloudURLToken, "a#b=c")
		wantEqual(t, s.Doubts(), nil)
	}
}

func TestAnOddPasswordIsNoSlip(t *testing.T) {
	for _, password := range []string{"a#b", "#ab", "a=b", "YWJjZA==", `a"b"`, `"ab`, "it's", "a,b", "a:b", "{ab}", "two words", "Endpoint=sb://x/;SharedAccessKey=YQ=="} {
		s := mustLoad(t, "YCLOUD_URL_TOKEN_FILE="+fixture.NewFile(t, password))
		wantEqual(t, s.YCloudURLToken, password)
		wantEqual(t, append(s.Doubts(), Warnings(environ("YCLOUD_URL_TOKEN="+password))...), nil)
	}
	wantEqual(t, Warnings(environ("RELAY_TOKEN="+hexSecret+", "+otherSecret)), nil)
}

func TestWhatSurroundsASecretNeverBecomesOne(t *testing.T) {
	dotenv := "PORT=3000\nWABRIDGE_LOG_LEVEL=info\nWABRIDGE_META_VERIFY_TOKEN=" + otherSecret + "\nWABRIDGE_META_APP_SECRET=mine\n"
	s := mustLoad(t, "META_APP_SECRET_FILE="+fixture.NewFile(t, dotenv))
	wantEqual(t, s.MetaAppSecrets, []string{"mine", "WABRIDGE_META_APP_SECRET=mine"})
	wantEqual(t, len(s.Doubts()), 1)

	for _, content := range []string{"VERIFY_TOKEN=" + otherSecret, `{"verify_token":"` + otherSecret + `"}`, "x," + otherSecret} {
		s := mustLoad(t, "META_APP_SECRET_FILE="+fixture.NewFile(t, content))
		wantEqual(t, s.MetaAppSecrets, []string{content})
		wantEqual(t, len(s.Doubts()), 1)
	}
	for content, cause := range map[string]string{
		"{\n\"key\": \"mine\"\n}": "JSON", "WABRIDGE_META_APP_SECRET=": "no value", `META_APP_SECRET=""`: "no value",
		"META_APP_SECRET= # fill in": "no value", "WABRIDGE_LOG_LEVEL=info": "other variables", "meta:\n  secret: mine": "YAML",
	} {
		_, err := Load(environ("META_APP_SECRET_FILE="+fixture.NewFile(t, content)), nil)
		wantOneFault(t, err, "META_APP_SECRET_FILE", cause)
	}
}

func TestASlipInAPipeIsNamedToo(t *testing.T) {
	r, w, err := os.Pipe()
	must(t, err)
	defer r.Close()
	_, err = w.WriteString("old\n\"new\"\n")
	must(t, err)
	must(t, w.Close())
	doubts := mustLoad(t, fmt.Sprint("RELAY_TOKEN_FILE=/dev/fd/", r.Fd())).Doubts()
	if !slices.EqualFunc(doubts, []string{"number 2 one that is in quotes"}, strings.Contains) {
		t.Errorf("got %q", doubts)
	}
}
