package normalize

import (
	"bytes"
	"regexp"
	"slices"

	"github.com/wabridge/wabridge/bridge/internal/tape"
)

// appendItem copies an item, giving each key the one type that consumers can count on. Most need no change.
func appendItem(dst tape.Members, item tape.Value, isError bool) tape.Members {
	for v := range item.Descendants() {
		key, kind := v.Key(), v.Kind()
		if kind == tape.Number && wantsString(key) || kind == tape.String && wantsNumber(key, true) || key.Is("details") {
			return appendData(dst, item, isError)
		}
	}
	return append(dst, item.Raw()...)
}

// appendData is appendItem for any part of one. isError says that v is an error or a list of errors.
func appendData(dst tape.Members, v tape.Value, isError bool) tape.Members {
	switch v.Kind() {
	case tape.Object:
		return appendObject(dst, v, isError)
	case tape.Array:
		dst = append(dst, '[')
		for element := range v.Children() {
			if element != v.First() {
				dst = append(dst, ',')
			}
			dst = appendData(dst, element, isError)
		}
		return append(dst, ']')
	default:
		return append(dst, v.Raw()...)
	}
}

func appendObject(dst tape.Members, object tape.Value, isError bool) tape.Members {
	var details, errorData tape.Value
	if isError {
		details, errorData = flatDetails(object)
	}
	dst = append(dst, '{')
	for member := range object.Children() {
		switch member {
		case details:
			dst = appendErrorData(dst, errorData, details)
		case errorData:
		default:
			dst = appendMember(dst, member, isError)
		}
	}
	return append(dst, '}')
}

// flatDetails finds the details that must move into error_data. Where moving would overwrite something, it finds none.
func flatDetails(err tape.Value) (details, errorData tape.Value) {
	details, errorData = err.Get("details"), err.Get("error_data")
	nested := errorData.Get("details")
	switch {
	case !details.Exists(),
		errorData.Exists() && errorData.Kind() != tape.Object,
		nested.Kind() != tape.Absent && !bytes.Equal(nested.Raw(), details.Raw()):
		return tape.Value{}, tape.Value{}
	}
	return details, errorData
}

func appendErrorData(dst tape.Members, errorData, details tape.Value) tape.Members {
	dst = append(dst.Key("error_data"), '{')
	for member := range errorData.Children() {
		dst = appendMember(dst, member, false)
	}
	if !errorData.Get("details").Exists() {
		dst = appendMember(dst, details, false)
	}
	return append(dst, '}')
}

func appendMember(dst tape.Members, member tape.Value, inError bool) tape.Members {
	key := member.Key()
	switch kind := member.Kind(); {
	case kind == tape.Number && wantsString(key):
		return dst.Text(string(key), member.Text())
	case kind == tape.String && wantsNumber(key, inError):
		if number := asNumber(member.Text()); number != nil {
			return append(dst.Key(string(key)), number...)
		}
		return dst.Keep(member)
	case kind == tape.Object || kind == tape.Array:
		return appendData(dst.Key(string(key)), member, key.Is("errors") || key.Is("error"))
	default:
		return dst.Keep(member)
	}
}

// looseDecimal is a number as people write it, but JSON does not: +12.5, 012.5, .5 or 5., perhaps among spaces.
var looseDecimal = regexp.MustCompile(`^ *(?:\+|(-))?(\d*)(?:(\.\d+)|\.)? *$`)

// asNumber gives nil for a text that is no number.
func asNumber(text tape.Text) tape.Text {
	if text.IsNumber() {
		return text
	}
	parts := looseDecimal.FindSubmatch(text)
	if parts == nil || len(parts[2])+len(parts[3]) == 0 {
		return nil
	}
	whole := tape.Text(bytes.TrimLeft(parts[2], "0")).Or(tape.Text("0"))
	return slices.Concat(parts[1], whole, parts[3])
}

func wantsString(key tape.Text) bool {
	return key.Is("id") || key.Is("timestamp") || key.Is("expiration_timestamp") || bytes.HasSuffix(key, []byte("_id"))
}

func wantsNumber(key tape.Text, inError bool) bool {
	switch string(key) {
	case "latitude", "longitude", "quantity", "item_price":
		return true
	case "code":
		return inError
	}
	return false
}
