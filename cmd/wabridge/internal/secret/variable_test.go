package secret

import "testing"

func TestCommasPartTheItemsOfAVariable(t *testing.T) {
	list.fromVariable(" a#b, "+hexSecret+",,c=d,two words,#Xk9,").wantRefusal(t, "comment")
	list.fromVariable(" a#b, "+hexSecret+",,c=d,two words,#Xk9").wantSecrets(t, "a#b", hexSecret, "c=d", "two words", "#Xk9").wantNoDoubt(t)
	list.fromVariable("p#ss, -a, $b, Xk9#word,s3cond").wantSecrets(t, "p#ss", "-a", "$b", "Xk9#word", "s3cond").wantNoDoubt(t)
	single.fromVariable("a,b").wantSecrets(t, "a,b").wantNoDoubt(t)
	for _, blank := range []string{" ", ",", " , \n,"} {
		list.fromVariable(blank).wantRefusal(t, "blank")
	}
}

func TestNoPieceOfACommentIsAnItem(t *testing.T) {
	for _, comment := range []string{
		" # old, new", "# old, new", "#old,new", " #old,new", " // old, new", " ; old, new", " -- old, new", " (old, new)", " old, new",
		", # old, " + base64Secret,
	} {
		list.fromVariable(hexSecret+","+otherSecret+comment).wantSecrets(t, hexSecret, otherSecret).wantWarning(t, "comment")
	}
	list.fromVariable("a,b # old, new").wantSecrets(t, "a", "b").wantWarning(t, "comment")
	list.fromVariable("a,b # prod").wantSecrets(t, "a", "b", "b # prod").wantWarning(t, "comment")
	list.fromVariable("a,b #1").wantSecrets(t, "a", "b #1").wantWarning(t, "comment")
}

func TestTwoSlashesInBase64StartNoComment(t *testing.T) {
	const slashed = "whsec_hLRnvo/pamW7TXHbsk2Cxv5fdw//enSZ"
	list.fromVariable(slashed+","+hexSecret).wantSecrets(t, slashed, hexSecret).wantNoDoubt(t)
	list.fromFile(slashed+","+hexSecret).wantSecrets(t, slashed, hexSecret, slashed+","+hexSecret)
}

func TestACommaAfterWhatMayBeACommentIsRefused(t *testing.T) {
	for _, text := range []string{
		"a,b# old, new", "a,b #old,new", "#old,new", "a,#old,new", `"a,b"#old,new`, "a // old, new", "a (old, new)",
		"a,b#old, new", "a,b#old,new", "$A# old, new",
	} {
		list.fromVariable(text).wantRefusal(t, "may be a comment")
	}
}

func TestQuotesThatDockerLeftAreNamed(t *testing.T) {
	list.fromVariable(`"a,b"`).wantSecrets(t, `"a`, `b"`).wantWarning(t, "quotes")
	quoted := `"` + hexSecret + `"`
	list.fromVariable(quoted).wantSecrets(t, hexSecret, quoted).wantWarning(t, "quotes")
}

func TestAFilesContentInAVariableIsReadAsCarefully(t *testing.T) {
	list.fromVariable(hexSecret+",\n"+otherSecret+" # old, new\n").wantSecrets(t, hexSecret, otherSecret)
	list.fromVariable("a,b\nc").wantSecrets(t, "a", "b", "c").wantWarning(t, "3 secrets")
	list.fromVariable("[default]\n"+hexSecret).wantRefusal(t, "line 1 ")
	list.fromVariable("name,secret\nprod,hunter2").wantRefusal(t, "line 2 looks like a row")
	list.fromVariable("{\n\"META_APP_SECRET\": [\"a\", \"b\"]\n}\n").wantSecrets(t, "a", "b")
	list.fromVariable("# a\n# b").wantSecrets(t).wantMissing(t, "comment")
	single.fromVariable("a\nb").wantRefusal(t, "2 lines")

	const object = `{"name":"prod","key":"hunter2"}`
	list.fromVariable(object).wantSecrets(t, object).wantWarning(t, "JSON")
}
