package settings

// A form is a way in which people save secrets with other text. It is a template:
//
//	NAME    the setting's variable
//	SECRET  a real secret; a line that holds it stands once for each
//	LIST    all the real secrets, with commas between them
//	OTHER   a generated secret of something else, or one that was retired
//	WORD    a word that anyone could guess
type form = string

// exactFiles say which values are the secrets, so every setting must read them.
var exactFiles = []form{
	"NAME=LIST",
	`export NAME="LIST" # WORD, WORD`,
	"# WORD\nPORT=3000\nDEBUG=\nNAME=LIST\nOTHER_APP_SECRET=OTHER\nSECRET_KEY=OTHER\n# NAME=OTHER",
	"#!/bin/sh\nexport WORD=WORD\nexport NAME='LIST'",
	"$env:WORD = \"WORD\"\n$env:NAME = \"LIST\"",
	"title = \"WORD\"\nNAME = \"LIST\"",
	"{\n\"WORD\": \"WORD\",\n\"secret\": \"OTHER\",\n\"NAME\": [\n\"SECRET\",\n]\n}",
}

// otherFiles may be read or refused.
var otherFiles = map[string][]form{
	"INI": {
		"[WORD]\nSECRET",
		"[default]\nNAME=LIST\n[WORD]\nWORD=WORD",
		"; WORD\n[WORD]\nsecret = SECRET\n;secret = OTHER",
		"SECRET\n;OTHER",
		"NAME=LIST ; WORD, WORD",
	},
	"TOML": {
		"[WORD.WORD]\napp_secret = \"SECRET\"",
		"[[WORD]]\nsecrets = [\n\"SECRET\",\n]",
		"WORD = true\ntoken = \"SECRET\"",
	},
	"YAML": {
		"WORD:\n  secret: SECRET",
		"---\n- SECRET\n...",
		"WORD: WORD\npassword: 'SECRET'",
		"kind: Secret\nstringData:\n  NAME: |\n    SECRET",
	},
	"CSV": {
		"WORD,WORD\nWORD,SECRET",
		"\"WORD\"\n\"SECRET\"",
		"sep=;\nWORD;WORD\n1;SECRET",
		"WORD\tWORD\nSECRET\tWORD",
	},
	"JSON": {
		"[\n{\"WORD\": \"WORD\", \"secret\": \"SECRET\"},\n]",
		"{\n// WORD\n\"NAME\": \"LIST\"\n}",
		`{"WORD":"WORD","values":"LIST"}`,
	},
	"a .env file": {
		"DEBUG=\nSECRET",
		"SECRET\nWORD=WORD",
		"WORD=\nAPP_SECRET=LIST\nDB_PASSWORD=OTHER",
		"WORD=WORD\nSHOP_APP_SECRET=OTHER\nNGROK_AUTH_TOKEN=OTHER",
		"NAME=\"LIST\"# WORD, WORD",
	},
	"a script": {
		"#!/bin/sh\nset -eu\nexport NAME=LIST\nexec wabridge serve",
		"@echo off\nset NAME=LIST\npause",
		"cat <<EOF\nSECRET\nEOF",
	},
	"a title": {
		"WORD WORD\nSECRET",
		"WORD\n=======\nSECRET",
		"# WORD\nSECRET",
		"SECRET\n#OTHER",
		"SECRET\n//OTHER",
		"```\nSECRET\n```",
		"WORD:\nSECRET\n// WORD, WORD",
		"SECRET # WORD, WORD",
		"<WORD>\nSECRET\n</WORD>",
	},
	"a database's output": {
		"   WORD\n----------\n SECRET\n(2 rows)",
		"+------+\n| WORD |\n+------+\n| SECRET |\n+------+",
		"-[ RECORD 1 ]---\nWORD | SECRET",
		"WORD|WORD\n1|SECRET",
		"1) \"WORD\"\n2) \"SECRET\"",
	},
}

// filesWithBareHeadings are safe only with generated secrets: a heading of one word cannot be told from a password.
var filesWithBareHeadings = []form{"WORD\nSECRET", "NAME=WORD\nNAME=LIST", "SECRET\nWORD", "WORD\nWORD\nSECRET\n1", "WORD\n1|SECRET"}

// Docker's --env-file leaves all that follows the =. systemd's EnvironmentFile drops quotes and the space after them, but no comment.
var (
	envFileValues = []form{
		"LIST # WORD, WORD",
		"LIST #WORD,WORD",
		"LIST\t# WORD, OTHER",
		"LIST# WORD, WORD",
		"LIST, # WORD, WORD",
		"LIST // WORD, WORD",
		"LIST (WORD, WORD)",
		`"LIST"`,
		`'LIST' # WORD, WORD`,
		`"LIST"#WORD,WORD`,
		"LIST,${OLD_SECRET}",
		`"",LIST,$(OLD_SECRET)`,
		"LIST,${OLD_SECRET:-WORD,WORD}",
	}
	// envFileValuesOfGeneratedSecrets would be passwords that hold a #, if the secrets were not generated.
	envFileValuesOfGeneratedSecrets = []form{"LIST#WORD,WORD"}
)

// noSecrets are what is left where a secret was never filled in.
var noSecrets = []form{
	"${NAME}", "$(NAME)", "$NAME", `"${NAME}"`, "'$NAME' # WORD, WORD", "$OLD_SECRET,$NAME", "${NAME:-WORD,WORD}", "$(cat WORD)",
	`""`, "''", `"" # WORD, WORD`, "# WORD", "# WORD, WORD", "# WORD, OTHER",
}

var guessableWords = []string{"default", "prod", "new", "old", "secret", "app_secret", "token", "Meta", "WhatsApp", "VALUE", "name", "x"}
