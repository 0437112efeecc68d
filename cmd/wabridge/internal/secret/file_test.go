package secret

import (
	"encoding/base64"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestLinesOfGeneratedSecretsAreRead(t *testing.T) {
	secrets := []string{hexSecret, "whsec_0123456789abcdef", base64Secret, "3f2b8c1e-7a4d-4e9b-b6c0-5d1f9e8a2c47", "token_" + otherSecret}
	list.fromFile(strings.Join(secrets, "\n")).wantSecrets(t, secrets...).wantNoDoubt(t)

	quoted, named := `"`+hexSecret+`" # old`, "APP_SECRET="+otherSecret
	list.fromFile(quoted+"\n"+named).wantSecrets(t, hexSecret, quoted, otherSecret, named).wantNoDoubt(t)
}

// Random text reads as words now and then, and the bridge then treats it as a plain word.
func TestRandomTextIsAlmostAlwaysToldFromAHeading(t *testing.T) {
	const draws = 5000
	for size, mostMisses := range map[int]int{24: draws / 200, 32: draws / 1000} {
		random := rand.NewChaCha8([32]byte{})
		misses := 0
		for range draws {
			raw := make([]byte, size)
			_, _ = random.Read(raw) // it cannot fail
			if !isRandomText(base64.StdEncoding.EncodeToString(raw)) {
				misses++
			}
		}
		if misses > mostMisses {
			t.Errorf("%d of %d secrets of %d bytes were taken for words", misses, draws, size)
		}
	}
}

func TestALineBesideAGeneratedSecretIsRefusedByItsNumber(t *testing.T) {
	for _, other := range []string{
		"[default]", "DEBUG=", "app_secret", "---", "# current", "meta:", "App secrets", "1234567890123456", "hunter2", "```",
		"whatsapp_business_app_secret_key", "WhatsAppProductionSecretsFor2026", "meta_app_secret_for_production_v2", "/Users/Ops/secrets/meta_app_secret.txt",
		"META_APP_SECRET=changeme",
		";" + otherSecret, "- " + otherSecret, "prod," + otherSecret, "OTHER_APP_SECRET=" + otherSecret, "VERIFY_TOKEN=" + otherSecret,
	} {
		for _, secret := range []string{hexSecret, base64Secret} {
			list.fromFile("\n"+other+"\n"+secret).wantRefusal(t, "line 2 ")
			list.fromFile(secret+"\r\n\r\n"+other).wantRefusal(t, "line 3 ")
		}
	}
}

func TestPlainWordsAreReadWithTheirCount(t *testing.T) {
	words := []string{"one", "t,wo", "p@ss(word)!", "a#b", "YWJjZA==", "aHVudGVyMjI=", "p4ss;w0rd"}
	list.fromFile(strings.Join(words, "\n")).wantSecrets(t, words...).wantWarning(t, "7 secrets")
}

func TestPlainWordsInTheFormOfAFileAreRefused(t *testing.T) {
	for _, first := range []string{"[default]", "DEBUG=", "API_KEY=", "port=1", "meta:", "My secrets", "-----", "<secret>", `"name"`, "; ours", "${OLD}"} {
		list.fromFile(first+"\nhunter2").wantRefusal(t, "line 1 ")
	}
	list.fromFile("name,secret\nprod,hunter2").wantRefusal(t, "line 2 looks like a row")
}

func TestADotenvFileGivesOnlyTheSettingsOwnValue(t *testing.T) {
	const others = "# ours\nPORT=3000\nDEBUG=\nWABRIDGE_META_VERIFY_TOKEN=" + otherSecret + "\n# META_APP_SECRET=old\n"
	single.fromFile(others+"export YCLOUD_URL_TOKEN='mine'").wantSecrets(t, "mine").wantWarning(t, "other variables")

	own := "WABRIDGE_META_APP_SECRET=mine"
	list.fromFile(others+"FB_APP_SECRET="+hexSecret+"\n"+own).wantSecrets(t, "mine", own).wantWarning(t, "other variables")
	list.fromFile("# ours\n"+own).wantSecrets(t, "mine", own).wantNoDoubt(t)

	likely := "APP_SECRET=" + hexSecret
	list.fromFile(others+likely).wantSecrets(t, hexSecret, likely).wantWarning(t, "other variables")

	first, second := "META_APP_SECRET="+hexSecret, "META_APP_SECRET="+otherSecret
	list.fromFile(first+"\n"+second).wantSecrets(t, hexSecret, first, otherSecret, second)
	list.fromFile("META_APP_SECRET=old\n"+own).wantSecrets(t, "old", "META_APP_SECRET=old", "mine", own).wantWarning(t, "2 lines")
}

func TestADotenvFileThatLeavesAChoiceIsRefused(t *testing.T) {
	for text, words := range map[string]string{
		"PORT=1\nSHOP_APP_SECRET=" + otherSecret:                 "other variables",
		"APP_SECRET=" + hexSecret + "\nSECRET=" + otherSecret:    "line 1 and line 2 set different",
		"META_APP_SECRET=changeme\nMETA_APP_SECRET=" + hexSecret: "line 1 and line 2 set the same",
		"PORT=1\nAPP_SECRET=hunter2":                             "line 2 may not be meant",
		"PORT=1\nMETA_APP_SECRET=":                               "line 2 names the setting",
		"PORT=1\nDEBUG=":                                         "line 1 ",
		"[prod]\nMETA_APP_SECRET=" + hexSecret:                   "line 1 ",
	} {
		list.fromFile(text).wantRefusal(t, words)
	}
	single.fromFile("a\nb").wantRefusal(t, "2 lines")
}

func TestJSONMustSayWhichValuesAreTheSecrets(t *testing.T) {
	list.fromFile("[\n\""+hexSecret+"\",\n\""+otherSecret+"\"\n]").wantSecrets(t, hexSecret, otherSecret).wantNoDoubt(t)
	list.fromFile("{\n\"id\": \"1\",\n\"appSecret\": \""+hexSecret+"\"\n}").wantSecrets(t, hexSecret).wantNoDoubt(t)
	single.fromFile("{\n\"WABRIDGE_YCLOUD_URL_TOKEN\": \"a b\"\n}").wantSecrets(t, "a b").wantNoDoubt(t)
	for _, text := range []string{"{\n\"key\": \"mine\"\n}", "[\n\"name\", \"" + hexSecret + "\"\n]", "{\n\"app\": {\"secret\": \"" + hexSecret + "\"}\n}"} {
		list.fromFile(text).wantRefusal(t, "JSON")
	}
	list.fromFile("[\n\""+hexSecret+"\",\n]").wantRefusal(t, "line 1 starts JSON that is not valid")
}

func TestTheFormThatARefusalAdvisesHoldsAnySecrets(t *testing.T) {
	list.fromFile(hexSecret+"\ntwo words").wantRefusal(t, `{"WABRIDGE_META_APP_SECRET": ["first", "second"]}`)
	advised := `{"WABRIDGE_META_APP_SECRET": ["` + hexSecret + `", "two words", "#1,a"]}`
	list.fromFile(advised).wantSecrets(t, hexSecret, "two words", "#1,a", advised).wantNoDoubt(t)
}
