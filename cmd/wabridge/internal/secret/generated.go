package secret

import (
	"regexp"
	"slices"
)

// generatedForm matches the secrets that Meta, Twilio, YCloud and `openssl rand -hex` make.
const generatedForm = `(?:[[:xdigit:]]{32,}|whsec_[\w+/=-]{16,})`

var (
	generated       = regexp.MustCompile(`^` + generatedForm + `$`)
	generatedWithin = regexp.MustCompile(generatedForm + `|[[:xdigit:]]{8}(-[[:xdigit:]]{4}){3}-[[:xdigit:]]{12}`)
	longToken       = regexp.MustCompile(`[\w+/.-]{32,}={0,2}`)
	// Words and dates seldom have such pairs of characters, and random text has many.
	oddPair = regexp.MustCompile(`[a-z][A-Z]|[A-Za-z][0-9]|[0-9][A-Za-z]`)
)

func areAllGenerated(values []string) bool {
	isOther := func(value string) bool { return !generated.MatchString(value) }
	return len(values) > 0 && !slices.ContainsFunc(values, isOther)
}

// isLongToken reports whether all of the text could be base64, hex or a UUID, and is too long to guess if it is.
func isLongToken(text string) bool {
	return text != "" && longToken.FindString(text) == text
}

// holdsRandomText finds a generated secret anywhere in the text. It also finds a UUID and random base64.
func holdsRandomText(text string) bool {
	return generatedWithin.MatchString(text) || slices.ContainsFunc(longToken.FindAllString(text, -1), isScrambled)
}

func isRandomText(text string) bool { return isLongToken(text) && holdsRandomText(text) }

// isScrambled tells random letters and digits from a long name such as WhatsAppProductionSecretsFor2026.
func isScrambled(token string) bool {
	oddPairs := len(oddPair.FindAllString(token, -1))
	return oddPairs*5 >= len(token)
}
