package secret

import (
	"regexp"
	"slices"
	"strings"
)

// generatedForm matches the secrets that Meta, Twilio, YCloud and `openssl rand -hex` make.
const generatedForm = `(?:[[:xdigit:]]{32,}|whsec_[\w+/=-]{16,})`

const (
	uuidForm  = `[[:xdigit:]]{8}(-[[:xdigit:]]{4}){3}-[[:xdigit:]]{12}`
	wordsForm = `([A-Z]?[a-z]{2,}|[A-Z]{2,}|[_./-])*`
)

var (
	generated       = regexp.MustCompile(`^` + generatedForm + `$`)
	generatedWithin = regexp.MustCompile(generatedForm + `|` + uuidForm)
	longToken       = regexp.MustCompile(`[\w+/.-]{32,}={0,2}`)
	// longName matches a long heading: one case with no digit, or words with up to two numbers, as WhatsAppSecretsOfTheShopFor2026.
	longName = regexp.MustCompile(`^([a-z_./-]*|[A-Z_./-]*|` + wordsForm + `([vV]?\d+` + wordsForm + `){0,2})=?$`)
)

func areAllGenerated(values []string) bool {
	isOther := func(value string) bool { return !generated.MatchString(value) }
	return len(values) > 0 && !slices.ContainsFunc(values, isOther)
}

// holdsRandomText finds a generated secret, a UUID or random base64 anywhere in the text.
func holdsRandomText(text string) bool {
	isRandom := func(token string) bool { return !longName.MatchString(token) }
	return generatedWithin.MatchString(text) || slices.ContainsFunc(longToken.FindAllString(text, -1), isRandom)
}

// isRandomText reports whether the text is one such secret and nothing else.
func isRandomText(text string) bool {
	rest, hasSlashes := strings.CutPrefix(text, "//")
	isCommentedOut := hasSlashes && generated.MatchString(rest)
	return longToken.FindString(text) == text && holdsRandomText(text) && !isCommentedOut
}
