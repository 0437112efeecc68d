package secret

import "testing"

func TestWhatAShellWouldHaveRemovedIsNoSecret(t *testing.T) {
	for reason, texts := range map[string][]string{
		"not expanded": {
			"${META_APP_SECRET}", "$(META_APP_SECRET)", "$META_APP_SECRET", "$$SECRET", "${secret}", "${SECRET:-a,b}", "${SECRET:?set it}",
			"$(cat /run/secret)", "`cat /run/secret`", "$OLD,$NEW", "$OLD$NEW", "app-${SECRET}", "app-$SECRET", "$APP-prod", `"${SECRET}"`, `'$SECRET'`, `"$OLD,$NEW"`,
			"$SECRET # prod", "$SECRET# prod", `"$SECRET" # prod`, "Bearer $TOKEN", "APP_SECRET=$SECRET", `["$SECRET"]`, `\$SECRET`,
			"$env:SECRET", "%SECRET%", "{{ .Values.secret }}", "${{ secrets.APP }}", "<no value>", "null", "undefined",
		},
		"empty quotes": {`""`, "''", `" "`, `\"\"`, "“”", `"`},
		"comment":      {"#", "# fill in", "# old, new", "#todo", "#set-me", "#TODO:fill", "#{SECRET}#", "## secrets", "// fill in", "; fill in"},
		"punctuation":  {"---", "=====", "[]", "{}", `[""]`},
		"no secret":    {`"" # fill in`, "APP_SECRET=", `APP_SECRET=""`, `{"secret": null, "token": null}`, "Bearer ''"},
	} {
		for _, text := range texts {
			for _, s := range []Setting{list, single} {
				s.fromFile(text+"\n").wantSecrets(t).wantMissing(t, reason)
				s.fromVariable(text).wantSecrets(t).wantMissing(t, reason)
			}
		}
	}
}

func TestAFileOfOnlyCommentsOrPlaceholdersHasNoSecret(t *testing.T) {
	for _, s := range []Setting{list, single} {
		s.fromFile("# Paste the secret\n#here\n").wantSecrets(t).wantMissing(t, "comment")
		s.fromFile("PORT=1\n"+s.Name+"=${SECRET}\n").wantSecrets(t).wantMissing(t, "line 2")
		s.fromFile("{\n\""+s.Name+"\": \"$SECRET\"\n}").wantSecrets(t).wantMissing(t, "not expanded")
	}
	list.fromFile("${OLD}\n''\n").wantSecrets(t).wantMissing(t, "line 2")
}

func TestTheOtherSecretsOfAListStayWhenOneIsMissing(t *testing.T) {
	list.fromVariable("hunter2,${OLD}").wantSecrets(t, "hunter2").wantMissing(t, "item 2")
	list.fromVariable(`"",hunter2`).wantSecrets(t, "hunter2").wantMissing(t, "item 1")
	list.fromFile("$OLD\n"+hexSecret).wantSecrets(t, hexSecret).wantMissing(t, "line 1")
	list.fromFile(hexSecret+",$OLD").wantSecrets(t, hexSecret, hexSecret+",$OLD").wantMissing(t, "line 1")
}
