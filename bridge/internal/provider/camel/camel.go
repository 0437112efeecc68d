// Package camel respells keys in camel case as Meta would.
//
// A key may keep its spelling and get a twin. Twins come last and an event has the first of a repeated key,
// so one that was sent in Meta's spelling wins.
package camel

import "github.com/wabridge/wabridge/bridge/internal/tape"

// Keep adds a member under its own key, with twins inside it unless it is to get one itself.
func Keep(dst tape.Members, member tape.Value) tape.Members {
	if Is(member.Key()) {
		return dst.Keep(member)
	}
	return AppendValue(dst.Key(string(member.Key())), member, WithTwins)
}

// WithTwins adds the members of an object, and their twins at any depth.
func WithTwins(dst tape.Members, object tape.Value) tape.Members {
	for member := range object.Children() {
		dst = Keep(dst, member)
	}
	return AddTwins(dst, object)
}

// InSnakeCase adds the members of an object under Meta's spelling only, at any depth.
func InSnakeCase(dst tape.Members, object tape.Value) tape.Members {
	for member := range object.Children() {
		if key := member.Key(); !Is(key) {
			dst = AppendValue(dst.Key(string(key)), member, InSnakeCase)
		}
	}
	return AddTwins(dst, object)
}

// AddTwins leaves no camel case within a twin, or each level would double the text.
func AddTwins(dst tape.Members, object tape.Value) tape.Members {
	for member := range object.Children() {
		if key := member.Key(); Is(key) {
			dst = AppendValue(dst.Key(SnakeCase(key)), member, InSnakeCase)
		}
	}
	return dst
}

// AppendValue copies a value, and leaves the members of its objects to addMembers.
func AppendValue(dst tape.Members, v tape.Value, addMembers func(tape.Members, tape.Value) tape.Members) tape.Members {
	switch v.Kind() {
	case tape.Array:
		dst = append(dst, '[')
		for element := range v.Children() {
			if element != v.First() {
				dst = append(dst, ',')
			}
			dst = AppendValue(dst, element, addMembers)
		}
		return append(dst, ']')
	case tape.Object:
		return append(addMembers(append(dst, '{'), v), '}')
	default:
		return append(dst, v.Raw()...)
	}
}

// Is reports whether a key is in camel case.
func Is(key tape.Text) (hasUpper bool) {
	for _, c := range key {
		if isUpper(c) {
			hasUpper = true
		} else if !isLower(c) && (c < '0' || c > '9') {
			return false
		}
	}
	return hasUpper && isLower(key[0])
}

// SnakeCase takes a run of capitals for one word, as in imageURL.
func SnakeCase(camel tape.Text) string {
	snake := make([]byte, 0, 2*len(camel))
	for i, c := range camel {
		if isUpper(c) {
			if !isUpper(camel[i-1]) || i+1 < len(camel) && isLower(camel[i+1]) {
				snake = append(snake, '_')
			}
			c += 'a' - 'A'
		}
		snake = append(snake, c)
	}
	return string(snake)
}

func isUpper(c byte) bool { return 'A' <= c && c <= 'Z' }

func isLower(c byte) bool { return 'a' <= c && c <= 'z' }
