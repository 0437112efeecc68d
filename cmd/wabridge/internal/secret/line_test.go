package secret

import "testing"

// extrasAround has, for each way of saving a secret with something else, the words that name it.
func extrasAround(secret string) map[string]string {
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

func TestAGeneratedSecretIsFoundInALineOfAList(t *testing.T) {
	for line := range extrasAround(hexSecret) {
		list.fromFile(line+"\n").wantSecrets(t, hexSecret, line).wantNoDoubt(t)
	}
	for _, line := range []string{hexSecret + ", " + otherSecret, `"` + hexSecret + `","` + otherSecret + `"`} {
		list.fromFile(line).wantSecrets(t, hexSecret, otherSecret, line).wantNoDoubt(t)
	}
	// No header can carry a tab, so the whole line is of no use.
	list.fromFile(hexSecret+"\t# prod").wantSecrets(t, hexSecret)
}

func TestPunctuationBesideAGeneratedSecretIsLeftOffOrNamed(t *testing.T) {
	for _, line := range []string{hexSecret + "#prod", `"` + hexSecret, hexSecret + ";", "<" + hexSecret + ">"} {
		list.fromFile(line).wantSecrets(t, hexSecret, line)
		single.fromFile(line).wantSecrets(t, line).wantWarning(t, "punctuation")
	}
}

func TestAnyOtherLineIsTakenWholeWithAWarning(t *testing.T) {
	for line, words := range extrasAround("hunter2") {
		list.fromFile(line).wantSecrets(t, line).wantWarning(t, words)
		single.fromFile(line).wantSecrets(t, line).wantWarning(t, words)
		single.fromVariable(line).wantSecrets(t, line).wantWarning(t, words)
	}
	for line, words := range map[string]string{
		"PORT=3000":                              "another variable",
		`{"META_APP_SECRET": ["a",]}`:            "not valid",
		"[default]":                              "heading",
		"META_APP_SECRET=a,b (old, new)":         "NAME=value",
		hexSecret + " (old), " + otherSecret:     "comma",
		"old,hunter2":                            "comma",
		"x," + otherSecret:                       "comma",
		"VERIFY_TOKEN=" + otherSecret:            "NAME=value",
		`{"verify_token":"` + otherSecret + `"}`: "JSON",
		"App secret " + otherSecret:              "other text",
		"META_APP_SECRET=a,b# old, new":          "NAME=value",
		`META_APP_SECRET="a,b"#old,new`:          "NAME=value",
	} {
		list.fromFile(line).wantSecrets(t, line).wantWarning(t, words)
	}
}

func TestASecretThatWasCommentedOutIsNotFound(t *testing.T) {
	for _, line := range []string{";" + hexSecret, "//" + hexSecret} {
		list.fromFile(line).wantSecrets(t, line)
	}
	for _, line := range []string{"# old, " + hexSecret, "// old, " + hexSecret, "# META_APP_SECRET=" + hexSecret} {
		list.fromFile(line).wantSecrets(t).wantMissing(t, "comment")
	}
	list.fromFile("#"+hexSecret).wantRefusal(t, "line 1 starts with #")
}

func TestALineThatNamesItsSettingGivesItsValue(t *testing.T) {
	for _, line := range []string{
		"WABRIDGE_YCLOUD_URL_TOKEN=a#b=c",
		`export WABRIDGE_YCLOUD_URL_TOKEN='a#b=c' # prod`,
		"YCLOUD_URL_TOKEN = a#b=c # prod",
		`$env:WABRIDGE_YCLOUD_URL_TOKEN = "a#b=c"`,
		`{"token": "other", "WABRIDGE_YCLOUD_URL_TOKEN": "a#b=c"}`,
	} {
		single.fromFile(line).wantSecrets(t, "a#b=c").wantNoDoubt(t)
	}
	const line = "WABRIDGE_META_APP_SECRET=a,b # old, new"
	list.fromFile(line).wantSecrets(t, "a", "b", line).wantNoDoubt(t)
}

func TestALineThatSetsNothingOrSomethingElseIsRefused(t *testing.T) {
	for line, words := range map[string]string{
		"WABRIDGE_META_APP_SECRET=":  "no value",
		`META_APP_SECRET=""`:         "no value",
		"META_APP_SECRET= # fill in": "no value",
		"META_APP_SECRET=,":          "no value",
		`{"META_APP_SECRET": []}`:    "no value",
		"WABRIDGE_LOG_LEVEL=info":    "another variable",
	} {
		list.fromFile(line).wantRefusal(t, words)
	}
	single.fromFile("WABRIDGE_LOG_LEVEL=info").wantRefusal(t, "another variable")
}

func TestAnOddPasswordIsReadAsItIs(t *testing.T) {
	for _, password := range []string{
		"a#b", "#ab", "#Xk9!p", "a=b", "YWJjZA==", `a"b"`, `"ab`, "it's", "a,b", "a:b", "{ab}", "two words", "pa$$word", "a$B", "!@#$%^&*",
		"$ConnectionString", "$T5Z#JWz0", "c9-__$YIL.@113W",
		"$2b$12$Xk9", "Endpoint=sb://x/;SharedAccessKey=YQ==", "q8Zr3LmT0vXe7KpB2nWy5HdJ9sGc4UaF1oNi6RtEkeY=",
	} {
		single.fromFile(password).wantSecrets(t, password).wantNoDoubt(t)
		single.fromVariable(password).wantSecrets(t, password).wantNoDoubt(t)
	}
}
