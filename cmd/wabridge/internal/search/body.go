package search

import (
	"bytes"
	"encoding/hex"
	"regexp"

	"github.com/go-json-experiment/json/jsontext"
)

var (
	formStart     = regexp.MustCompile(`^[\w.%\[\]-]+=`)
	percentEscape = regexp.MustCompile(`%[0-9a-fA-F]{2}`)
	jsonEscapes   = regexp.MustCompile(`(?:\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})+`)
)

// decodeBody undoes a body's escapes. No parser would do: a dead letter is often what parsers refuse.
func decodeBody(body []byte) []byte {
	if formStart.Match(body) {
		body = percentEscape.ReplaceAllFunc(bytes.ReplaceAll(body, []byte("+"), []byte(" ")), func(escape []byte) []byte {
			decoded, _ := hex.AppendDecode(nil, escape[1:]) // the pattern admits only hex digits
			return decoded
		})
	}
	// Twice, for JSON inside a JSON string.
	for range 2 {
		if bytes.IndexByte(body, '\\') >= 0 {
			body = jsonEscapes.ReplaceAllFunc(body, func(escapes []byte) []byte {
				decoded, _ := jsontext.AppendUnquote(nil, `"`+string(escapes)+`"`) // half a surrogate pair becomes U+FFFD
				return decoded
			})
		}
	}
	return body
}
