package settings

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// A secret may be any text, so what only looks like a slip must stay part of it. The cases that are certain:
//   - the line names this very setting, as in a .env file;
//   - the setting is a list, and the line holds what only a generator makes. That is then accepted too, which lets in
//     nobody who did not know the secret.
var generated = regexp.MustCompile(`^([[:xdigit:]]{32,}|whsec_[\w+/=-]{16,})$`)

var (
	assignment      = regexp.MustCompile(`^((?i:export|set)\s+|\$[Ee]nv:)?([A-Za-z_][\w.-]*)\s*(?:=|:\s)(?:\s+#.*|\s*(.*))$`)
	nameOfASecret   = regexp.MustCompile(`^[A-Z]+(_[A-Z0-9]+)+$|(?i:(secret|token|password|key|username)$)`)
	trailingComment = regexp.MustCompile(`\s+(#|//).*$`)
	inQuotes        = regexp.MustCompile("^[\"'`“”„‘’«]\\s*(.*?)\\s*[\"'`“”‘’»][,;]?(?:\\s+(?:#|//).*)?$")
	withPunctuation = regexp.MustCompile(`^[^\w\s]*([[:xdigit:]]{32,}|whsec_[\w+/=-]{16,})[^\w\s,=]*(?:(?:#|//).*)?$`)
	yamlHeading     = regexp.MustCompile(`^([\w.-]+:|---)$`)
	withScheme      = regexp.MustCompile(`^(?i:bearer)\s+(\S+)$`)
)

// secretsIn gives the secrets that the lines of a file stand for, and what is doubtful about them.
func secretsIn(d declaration, items []string) (secrets, doubts []string, err error) {
	if whole := strings.Join(items, ""); len(items) > 1 && isJSON(whole) {
		// Line by line, a lone brace would be a valid credential.
		items = []string{whole}
		if meant, _ := readSecret(d, whole); meant == nil {
			return nil, nil, errors.New("the file is JSON; save the secret alone, as text")
		}
	}
	if len(items) > 1 && slices.ContainsFunc(items, yamlHeading.MatchString) {
		return nil, nil, errors.New("the file is YAML, whose headings anyone could guess; save the secret alone, as text")
	}
	isDotenv := d.isList && slices.ContainsFunc(items, func(item string) bool { return isOfADotenv(d, item) })
	for i, item := range items {
		meant, slip := readSecret(d, item)
		switch {
		case slices.Contains(meant, ""):
			return nil, nil, errors.New("the file names the setting but gives it no value; save the secret alone")
		case isDotenv && meant == nil && setsAnother(d, item):
			doubts = append(doubts, "has a line that sets another variable, which is ignored")
			continue
		case meant == nil && slip != "" && len(items) > 1:
			doubts = append(doubts, fmt.Sprintf("has as its secret number %d one that %s", i+1, slip))
		case meant == nil && slip != "":
			doubts = append(doubts, "has a secret that "+slip)
		}
		if secrets = append(secrets, meant...); meant == nil || d.isList {
			secrets = append(secrets, item)
		}
	}
	if len(secrets) == 0 {
		return nil, nil, errors.New("the file sets only other variables; save this secret alone")
	}
	return secrets, slices.Compact(doubts), nil
}

func isOfADotenv(d declaration, line string) bool {
	parts := assignment.FindStringSubmatch(line)
	meant, _ := readSecret(d, line)
	return parts != nil && (meant != nil || strings.HasPrefix(parts[2], prefix))
}

// setsAnother finds the other lines of a whole .env file, which anyone could guess. An = at the end is base64's.
func setsAnother(d declaration, line string) bool {
	parts := assignment.FindStringSubmatch(line)
	return parts != nil && !fits(d, parts[2]) && (strings.Trim(parts[3], "=") != "" || nameOfASecret.MatchString(parts[2]))
}

// readSecret names what seems to have been saved along with a secret. It gives what was meant only if that is certain.
func readSecret(d declaration, line string) (meant []string, slip string) {
	name, values, slip := peel(d, line)
	if slip == "" || len(values) == 0 {
		return nil, slip
	}
	if name = strings.ToUpper(name); name == d.name || name == prefix+d.name {
		if d.isList || len(values) == 1 {
			return values, slip
		}
	}
	if d.isList && fits(d, name) && !slices.ContainsFunc(values, func(v string) bool { return !generated.MatchString(v) }) {
		return values, slip
	}
	return nil, slip
}

// fits keeps a verify token from being taken for the app secret. No name at all fits any setting.
func fits(d declaration, name string) bool {
	words := strings.Split(d.name, "_")
	name = strings.NewReplacer("_", "", "-", "", ".", "").Replace(strings.ToUpper(name))
	return strings.HasSuffix(strings.Join(words, ""), name) || strings.HasSuffix(name, strings.Join(words[max(0, len(words)-2):], ""))
}

// peel takes a line apart. Its slip is the outermost, worded to follow "a secret that".
func peel(d declaration, line string) (name string, values []string, slip string) {
	if isJSON(line) {
		name, values = valuesOfJSON(d, line)
		return name, values, "is JSON, all of which counts as the secret"
	}
	var slips []string
	if visible := strings.TrimFunc(line, isInvisible); visible != line {
		line, slips = visible, append(slips, "has an invisible character at one end, which counts as part of it")
	}
	if parts := assignment.FindStringSubmatch(line); parts != nil && (parts[1] != "" || nameOfASecret.MatchString(parts[2])) {
		name, line, slips = parts[2], parts[3], append(slips, "starts with a name, as in NAME=value, which counts as part of it")
	}
	if parts := inQuotes.FindStringSubmatch(line); parts != nil {
		line, slips = parts[1], append(slips, "is in quotes, which count as part of it")
	} else if bare := trailingComment.ReplaceAllString(line, ""); bare != line {
		line, slips = bare, append(slips, "ends in a comment, which counts as part of it")
	}
	if parts := withScheme.FindStringSubmatch(line); parts != nil {
		line, slips = parts[1], append(slips, "starts with the word Bearer, which counts as part of it")
	}
	if parts := withPunctuation.FindStringSubmatch(line); parts != nil && parts[1] != line {
		line, slips = parts[1], append(slips, "has punctuation or a comment beside it, which counts as part of it")
	}
	if values = []string{line}; d.isList && strings.Contains(line, ",") {
		values = lines(strings.NewReplacer(`","`, "\n", `", "`, "\n", ",", "\n").Replace(line))
		slips = append(slips, "holds a comma, which counts as part of it: in a file, each secret has its own line")
	} else if hasOtherText(line) {
		slips = append(slips, "has other text beside it, which counts as part of it")
	}
	if !strings.ContainsFunc(line, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }) || strings.HasPrefix(line, "```") {
		slips = append(slips, "looks like markup, and is easy to guess")
	}
	if len(slips) == 0 {
		return "", nil, ""
	}
	return name, values, slips[0]
}

func hasOtherText(line string) bool {
	words := strings.Fields(strings.ReplaceAll(line, ";", " "))
	return len(words) > 1 && !strings.Contains(line, ",") && slices.ContainsFunc(words, generated.MatchString)
}

func isInvisible(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) }

func isJSON(text string) bool { return strings.IndexAny(text, "{[") == 0 && json.Valid([]byte(text)) }

// valuesOfJSON reads a list of strings, or the one member of an object whose key fits the setting.
func valuesOfJSON(d declaration, text string) (name string, values []string) {
	var object map[string]json.RawMessage
	if json.Unmarshal([]byte(text), &object) == nil {
		keys := slices.DeleteFunc(slices.Collect(maps.Keys(object)), func(key string) bool { return !fits(d, key) })
		if len(keys) != 1 {
			return "", nil
		}
		if name, text = keys[0], string(object[keys[0]]); !strings.HasPrefix(text, "[") {
			text = "[" + text + "]"
		}
	}
	if json.Unmarshal([]byte(text), &values) != nil {
		return "", nil
	}
	return name, values
}

// Doubts lists the secret files that are in use but probably hold more than the secret. None shows what a file holds.
func (s *Settings) Doubts() (doubts []string) {
	src := s.source
	src.mu.Lock()
	content := src.good
	src.mu.Unlock()
	for _, d := range declarations {
		if f, isFiled := content[d.name]; isFiled && d.isSecret {
			_, found, _ := f.read(d) // what is in use has no fault
			for _, doubt := range found {
				doubts = append(doubts, prefix+src.describe(d)+" "+doubt)
			}
		}
	}
	return doubts
}
