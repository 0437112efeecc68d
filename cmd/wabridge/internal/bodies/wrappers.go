package bodies

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/schemas"
)

// maxWrappers is more than any chain of tools adds.
const maxWrappers = 8

// wrapped is a JSON value or a form: a body, or something with one inside.
type wrapped struct {
	Body
	depth int
	// locate words the place of a byte, or of the outermost wrapper.
	locate func(offset int) string
}

func (w wrapped) inner(content []byte) wrapped {
	outer := w.locate
	w.Bytes, w.depth, w.locate = content, w.depth+1, func(int) string { return outer(0) }
	return w
}

func (w wrapped) warn(offset int, warning string) wrapped {
	w.Warnings = append(slices.Clip(w.Warnings), w.locate(offset)+": "+warning)
	return w
}

// opener takes the bodies of one file out of their wrappers. Its methods return false when the caller wants no more.
type opener struct {
	provider schemas.Provider
	yield    func(Body, error) bool
	joiner
}

func (o *opener) refuse(w wrapped, cause string) bool {
	return o.yield(Body{}, fmt.Errorf("%s: %s", w.locate(0), cause))
}

func (o *opener) open(w wrapped) bool {
	if len(w.Warnings) == 0 && !utf8.Valid(w.Bytes) {
		bad := firstInvalid(w.Bytes)
		w = w.warn(bad, fmt.Sprintf("byte 0x%02X is not UTF-8 and becomes U+FFFD; save the file as UTF-8", w.Bytes[bad]))
	}
	switch {
	case w.depth > maxWrappers:
		return o.refuse(w, fmt.Sprintf("the body is inside more than %d wrappers", maxWrappers))
	case w.Bytes[0] == '{':
		return o.openObject(w, membersOf(w.Bytes))
	case w.Bytes[0] == '[' && w.depth > 0:
		return o.openArray(w)
	case mayHoldBody(w.Bytes):
		return o.openText(w, []byte(textOf(w.Bytes)))
	case !isForm(w.Bytes):
		return o.refuse(w, notAnObject)
	case bytes.ContainsAny(w.Bytes, " \t"):
		// Decoding it again would turn the + of a phone number into a space.
		return o.refuse(w, "the form holds a space, so it is not as it was sent; save it still encoded, and alone on its line")
	}
	return o.yield(w.Body, nil)
}

// mayHoldBody is true of an object, and of a string that is not mere words.
func mayHoldBody(value []byte) bool {
	if value[0] != '"' {
		return value[0] == '{'
	}
	text := bytes.Trim([]byte(textOf(value)), between)
	return len(text) > 0 && bytes.ContainsAny(text[:1], `{["`) || isForm(text)
}

func (o *opener) openArray(w wrapped) bool {
	var items []json.RawMessage
	if json.Unmarshal(w.Bytes, &items) != nil || len(items) == 0 {
		return o.refuse(w, "the array inside is empty")
	}
	for _, item := range items {
		if !o.open(w.inner(item)) {
			return false
		}
	}
	return true
}

// openText goes on with what a wrapper held as a string or in base64.
func (o *opener) openText(w wrapped, content []byte) bool {
	content, err := decode(content)
	if err != nil {
		return o.refuse(w, "the body inside: "+err.Error())
	}
	if content = bytes.Trim(content, between); len(content) == 0 {
		return o.refuse(w, "the body inside is empty")
	}
	if isForm(content) {
		return o.open(w.inner(content))
	}
	value, found := firstValue(content)
	if found == nil && len(value) < len(content) {
		found = &flaw{len(value), "more follows the JSON"}
	}
	if found != nil {
		return o.refuse(w, fmt.Sprintf("the body inside is neither JSON nor a form: at byte %d: %s", found.offset, found.cause))
	}
	return o.open(w.inner(value))
}

func (o *opener) openObject(w wrapped, m members) bool {
	switch {
	case m.hasAny("entry", "object"):
	case isEvent(w.Bytes, m):
		return o.refuse(w, "this is an event, not a webhook body; to publish events again, use 'wabridge replay'")
	case m.hasAny("delivery_id") && m.hasAny("body", "body_base64", "parts"):
		return o.openStored(w)
	case o.mayBeMetas() && isPieceOfMetas(m):
		return o.openPiece(w, m)
	case bridge.Detect(w.Bytes) != schemas.ProviderMeta:
		// Meta is also the answer for no known shape. A provider's own body is never a wrapper, whatever its keys.
	case m.hasAny("body", "headers", "requestContext"):
		return o.openRequest(w, m)
	case m.isObject("json"): // an item of n8n
		return o.open(w.inner(m.get("json")))
	case m.isObject("sample"): // Meta's dashboard
		return o.open(w.inner(m.get("sample")))
	}
	return o.yield(w.Body, nil)
}

// openRequest reads a request as n8n's Webhook node, API Gateway and their like save it.
func (o *opener) openRequest(w wrapped, m members) bool {
	body := m.get("body")
	switch {
	case body == nil, string(body) == "null", body[0] == '{' && len(membersOf(body)) == 0:
		return o.refuse(w, "this saved request has no body; it may be a handshake")
	case body[0] != '"':
		return o.open(w.inner(body))
	case string(m.get("isBase64Encoded")) != "true":
		return o.openText(w, []byte(textOf(body)))
	}
	content, err := base64.StdEncoding.DecodeString(textOf(body))
	if err != nil {
		return o.refuse(w, "this saved request has isBase64Encoded, but its body is not base64")
	}
	return o.openText(w, content)
}

func isEvent(value []byte, m members) bool {
	if !m.hasAny("schema_version") {
		return false
	}
	event, err := schemas.Decode(value)
	return err == nil && event.Provider != "" && event.Kind != ""
}
