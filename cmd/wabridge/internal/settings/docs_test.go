package settings

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/wabridge/wabridge/topics"
)

func TestGeneratedTablesOfTheManualAreCurrent(t *testing.T) {
	const path = "docs/settings.md"
	parts := regexp.MustCompile(`(?s)^(.*<!-- Generated [^\n]*\n).*(<!-- End of generated .*)$`).FindStringSubmatch(inCheckout(t, path))
	if parts == nil {
		t.Fatal("the page lacks the comments that mark its generated part")
	}
	wantGenerated(t, path, parts[1]+tables()+"\n"+parts[2])
}

// codeInHelp finds the names of settings and paths, which a struct tag cannot put in backquotes.
var codeInHelp = regexp.MustCompile(`\b[A-Z]+(_[A-Z]+)+\b|\B/[a-z/]+`)

func tables() string {
	var out strings.Builder
	for _, d := range declarations {
		tag := d.field.Tag.Get
		if d.section != "" {
			fmt.Fprintf(&out, "\n### %s\n\n| `WABRIDGE_` + | Default | Meaning |\n|---|---|---|\n", d.section)
		}
		name, fallback, help := d.name, tag("envDefault"), codeInHelp.ReplaceAllString(tag("help"), "`$0`")
		if len(d.variables()) > 1 {
			name += "[" + fileSuffix + "]"
		}
		if fallback != "" {
			fallback = "`" + fallback + "`"
		}
		if d.isList {
			help += " A list."
		}
		if choices := tag("choices"); choices != "" {
			help += " One of `" + strings.ReplaceAll(choices, " ", "`, `") + "`."
		}
		fmt.Fprintf(&out, "| `%s` | %s | %s |\n", name, fallback, help)
	}
	return out.String()
}

func TestEverySettingHasANameAndHelp(t *testing.T) {
	for _, d := range declarations {
		if d.name == "" || !strings.HasSuffix(d.field.Tag.Get("help"), ".") {
			t.Errorf("%s lacks a name, or a sentence of help", d.field.Name)
		}
	}
}

func TestEveryCompressionCanBeChosen(t *testing.T) {
	for _, name := range topics.Compressions() {
		wantEqual(t, mustLoad(t, "KAFKA_COMPRESSION="+name).Producer().Compression, name)
	}
}
