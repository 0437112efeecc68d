package secret

import (
	"regexp"
	"strings"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/textfile"
)

// The reasons why text is no secret.
const (
	isEmpty           = "has no value"
	isNotExpanded     = "is a variable or a template that was not expanded"
	isEmptyQuotes     = "is only empty quotes"
	isOnlyComment     = "is only a comment"
	isOnlyPunctuation = "is only punctuation"
)

const (
	quotes    = "\"'`“”„‘’«»"
	codeFence = "```"
	// markup is what rules, empty lists and empty tables are drawn with.
	markup = quotes + `[]{}()<>-=_*+|,;\ `
)

var (
	// A password may start with $, so a bare name counts only in capitals.
	unexpanded = regexp.MustCompile(`^(` + strings.Join([]string{
		`\$+\{.*\}`,
		`\$+\(.*\)`,
		`(\$+[A-Z_][A-Z0-9_]*[,:/. -]*)+`,
		`([\w.-]+[-_.])?\$[A-Z][A-Z_]{2,}([-.][\w.-]+)?`, // app-$SECRET
		`\$(?i:env):\w+`,
		`%[A-Z_][A-Z0-9_]*%`,
		`\{\{.*\}\}`,
		`<no value>|null|undefined`, // what Go's templates, jq and Node.js write for a missing value
	}, "|") + `)(\s+#.*|#\s.*)?$`)
	unexpandedWithin = regexp.MustCompile(`\$[{(][A-Z_][A-Z0-9_]*[}):]`)
	shellCommand     = regexp.MustCompile("^`\\w+ .*`$")
	// A password may start with # too, so the # must be followed by words or by nothing.
	comment = regexp.MustCompile(`^#+(.*\s.*|\pL[\pL_:.-]{2,}|\{\w+\}#?)?$|^(//|;|--|/\*|<!--)\s`)
)

// WhyMissing says why text is no secret, in words that follow "it". It gives "" for text that can be one.
func WhyMissing(text string) string {
	text = strings.TrimFunc(text, textfile.IsInvisible)
	unquoted := strings.Trim(text, quotes+`\ `)
	switch {
	case text == "":
		return isEmpty
	case comment.MatchString(text):
		return isOnlyComment
	case unquoted == "" && !strings.HasPrefix(text, codeFence):
		return isEmptyQuotes
	case unexpanded.MatchString(unquoted), unexpandedWithin.MatchString(text), shellCommand.MatchString(text):
		return isNotExpanded
	case strings.Trim(text, markup) == "":
		return isOnlyPunctuation
	}
	return ""
}
