package secret

import (
	"regexp"
	"slices"
	"strings"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/textfile"
)

// line is one line of a file, or one item of a variable, taken apart.
type line struct {
	// place is what a message calls it, such as "line 2".
	place string
	text  string
	// name is what stood before an = or a colon, or the key in JSON.
	name string
	// values are what is left without the name, quotes and comment.
	values []string
	// extra is the first thing that was found beside the values, in words that follow the place.
	extra string
}

// nameForm matches what stands before the = of a variable. Its groups are a keyword such as export, and the name.
const nameForm = `^((?i:export|set)\s+|\$[Ee]nv:)?([A-Za-z_][\w.-]*)\s*`

// These take something off a line.
var (
	// assignment matches NAME=value and NAME: value. Its third group is the value.
	assignment = regexp.MustCompile(nameForm + `(?:=|:\s)(?:\s+#.*|\s*(.*))$`)
	// nameOfASecret keeps a password such as a=b from being read as an assignment.
	nameOfASecret   = regexp.MustCompile(`^[A-Z]+(_[A-Z0-9]+)+$|(?i:(secret|token|password|key|username)$)`)
	inQuotes        = regexp.MustCompile("^[\"'`“”„‘’«]\\s*(.*?)\\s*[\"'`“”‘’»][,;]?(?:\\s+(?:#|//).*)?$")
	trailingComment = regexp.MustCompile(`^(.*?)\s+(?:#|//).*$`)
	afterBearer     = regexp.MustCompile(`^(?i:bearer)\s+(\S+)$`)
	// A secret after #, ; or // was commented out, and must stay out.
	inPunctuation = regexp.MustCompile(`^[^\w\s#;/]*(` + generatedForm + `)[^\w\s,=]*(?:#.*|//[^,]*)?$`)
	quotedCommas  = strings.NewReplacer(`","`, ",", `", "`, ",")
)

// These only give a warning.
var (
	likelyComment = regexp.MustCompile(`#\s|["']#|\s(;|--)\s|\s\(`)
	// likelyForm matches PORT=3000 and [default].
	likelyForm = regexp.MustCompile(`^([A-Z]{3,}=[^=]*|\[[\w. -]+\])$`)
)

// takeApart finds what a line would mean if it were not a password. [Setting.isCertain] says whether to rely on that.
func (s Setting) takeApart(place, text string) line {
	l := line{place: place, text: text}
	if isJSON(text) {
		l.name, l.values = s.valuesOfJSON(text)
		l.note("is JSON")
		return l
	}

	if isBrokenJSON(text) {
		l.note("is JSON that is not valid")
	}
	value := strings.TrimFunc(text, textfile.IsInvisible)
	if value != text {
		l.note("has an invisible character at one end")
	}
	value = l.withoutName(value)
	if inQuotes.MatchString(value) {
		value = l.unwrap(value, inQuotes, "is in quotes")
	} else {
		value = l.unwrap(value, trailingComment, "ends in a comment")
	}
	value = l.unwrap(value, afterBearer, "starts with the word Bearer")
	value = l.unwrap(value, inPunctuation, "has punctuation or a comment beside the secret")

	l.values = []string{value}
	switch {
	case s.IsList && strings.Contains(value, ","):
		l.values = valuesOfList(value)
		l.note("holds a comma, though in a file each secret has its own line")
	case hasOtherText(value):
		l.note("has other text beside the secret")
	case likelyComment.MatchString(value):
		l.note("may end in a comment")
	case likelyForm.MatchString(value):
		l.note("may be a heading or another variable")
	}
	return l
}

func (l *line) note(extra string) {
	if l.extra == "" {
		l.extra = extra
	}
}

func (l *line) withoutName(text string) string {
	match := assignment.FindStringSubmatch(text)
	if match == nil {
		return text
	}
	keyword, name, value := match[1], match[2], match[3]
	isName := keyword != "" || nameOfASecret.MatchString(name)
	if !isName || isRandomText(text) { // base64 may end in "key=" by chance
		return text
	}
	l.name = name
	l.note("starts with a name, as in NAME=value")
	return value
}

// Assignment reads a line that sets a variable, as in a .env file. For any other line it gives "" twice.
func Assignment(line string) (name, value string) {
	match := assignment.FindStringSubmatch(line)
	if match == nil {
		return "", ""
	}
	return match[2], match[3]
}

// unwrap gives the first group of the pattern, or the text itself if the pattern does not match.
func (l *line) unwrap(text string, pattern *regexp.Regexp, extra string) string {
	match := pattern.FindStringSubmatch(text)
	if match == nil || match[1] == text {
		return text
	}
	l.note(extra)
	return match[1]
}

// valuesOfList gives nothing if it cannot tell the items from a comment.
func valuesOfList(text string) []string {
	items, comment, err := splitList(quotedCommas.Replace(text))
	switch {
	case err != nil:
		return nil
	case len(items) == 0:
		return []string{""}
	case comment != "" && strings.IndexAny(text, quotes) == 0:
		return nil // the # may be inside the quotes
	case holdsRandomText(comment):
		return nil // it may be meant as an item
	}
	return items
}

func hasOtherText(text string) bool {
	words := strings.Fields(strings.ReplaceAll(text, ";", " "))
	return len(words) > 1 && !strings.Contains(text, ",") && slices.ContainsFunc(words, generated.MatchString)
}
