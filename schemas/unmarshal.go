package schemas

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"unicode/utf8"
)

// unmarshal is [json.Unmarshal] with keys matched exactly. That one would read a sender's unknown "ID" as "id".
func unmarshal[T any](text []byte, into T) error {
	if hasOnlyLowerCaseKeys(text) {
		return json.Unmarshal(text, into)
	}
	return unmarshalExactly(text, reflect.ValueOf(into).Elem())
}

// hasOnlyLowerCaseKeys is true if letter case cannot matter, since all of this package's keys are in lower case.
func hasOnlyLowerCaseKeys(text []byte) bool {
	inString, isLower := false, true
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '"':
			inString = !inString
			isLower = isLower || inString
		case c == '\\':
			isLower = false
			i++
		case 'A' <= c && c <= 'Z', c >= utf8.RuneSelf:
			isLower = false
		case c == ':' && !inString && !isLower:
			return false
		}
	}
	return true
}

func unmarshalExactly(text []byte, into reflect.Value) error {
	target := into.Addr().Interface()
	if _, readsItself := target.(json.Unmarshaler); readsItself || hasOnlyLowerCaseKeys(text) {
		return json.Unmarshal(text, target)
	}
	switch into.Kind() {
	case reflect.Struct:
		return unmarshalMembers(text, into)
	case reflect.Slice:
		return unmarshalElements(text, into)
	case reflect.Pointer:
		into.Set(reflect.New(into.Type().Elem()))
		return unmarshalExactly(text, into.Elem())
	default:
		return json.Unmarshal(text, target)
	}
}

func unmarshalMembers(text []byte, into reflect.Value) error {
	var members map[string]json.RawMessage
	if err := json.Unmarshal(text, &members); err != nil {
		return err
	}
	for _, field := range reflect.VisibleFields(into.Type()) {
		key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if value, ok := members[key]; ok && !field.Anonymous {
			if err := unmarshalExactly(value, into.FieldByIndex(field.Index)); err != nil {
				return fmt.Errorf("%s: %w", key, err)
			}
		}
	}
	return nil
}

func unmarshalElements(text []byte, into reflect.Value) error {
	var elements []json.RawMessage
	if err := json.Unmarshal(text, &elements); err != nil {
		return err
	}
	into.Set(reflect.MakeSlice(into.Type(), len(elements), len(elements)))
	for i, element := range elements {
		if err := unmarshalExactly(element, into.Index(i)); err != nil {
			return fmt.Errorf("element %d: %w", i, err)
		}
	}
	return nil
}
