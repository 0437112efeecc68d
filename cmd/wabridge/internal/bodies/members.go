package bodies

import (
	"bytes"
	"encoding/json"
	"slices"
)

type member struct {
	key   string
	value json.RawMessage
}

// members are those of an object, in order. Unlike a struct's, their keys match exactly: a form's Body is no wrapper's body.
type members []member

// membersOf takes an object that is known to be valid.
func membersOf(object []byte) (all members) {
	decoder := json.NewDecoder(bytes.NewReader(object))
	for _, err := decoder.Token(); err == nil && decoder.More(); {
		token, _ := decoder.Token()
		key, _ := token.(string)
		m := member{key: key}
		err = decoder.Decode(&m.value)
		all = append(all, m)
	}
	return all
}

func (m members) get(key string) json.RawMessage {
	if i := slices.IndexFunc(m, func(one member) bool { return one.key == key }); i >= 0 {
		return m[i].value
	}
	return nil
}

func (m members) hasAny(keys ...string) bool {
	return slices.ContainsFunc(keys, func(key string) bool { return m.get(key) != nil })
}

func (m members) isObject(key string) bool { return bytes.HasPrefix(m.get(key), []byte("{")) }

// without gives the object, less one key.
func (m members) without(key string) []byte {
	var kept [][]byte
	for _, one := range m {
		if one.key != key {
			kept = append(kept, slices.Concat(quote(one.key), []byte(":"), one.value))
		}
	}
	return slices.Concat([]byte("{"), bytes.Join(kept, []byte(",")), []byte("}"))
}

// textOf is "" for anything but a string.
func textOf(value []byte) (text string) {
	_ = json.Unmarshal(value, &text)
	return text
}

func quote(text string) []byte {
	quoted, _ := json.Marshal(text) // no string fails
	return quoted
}
