package textfile

import "unicode"

// AsTyped is for [strings.Map]. It undoes what copying a number from a page, a chat or an address book adds.
func AsTyped(r rune) rune {
	switch {
	case unicode.Is(unicode.Cf, r):
		return -1
	case unicode.IsSpace(r):
		return ' '
	case '！' <= r && r <= '～':
		return r - '！' + '!' // full width
	case unicode.Is(unicode.Dash, r):
		return '-'
	}
	return r
}
