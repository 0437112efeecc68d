package ycloud

import "github.com/wabridge/wabridge/bridge/internal/tape"

// YCloud keeps most content in Meta's keys, but not all. A key in camel case gets a twin in Meta's spelling.
// Twins come last and an event has the first of a repeated key, so one that was sent in Meta's spelling wins.

// errorsOf gives the errors of a part of the payload.
func errorsOf(v tape.Value) tape.Members {
	if errors := v.Get("errors"); errors.Exists() {
		return keep(nil, errors)
	}
	return nil
}

// keep adds a member under its own key, with twins inside it unless it is to get one itself.
func keep(dst tape.Members, member tape.Value) tape.Members {
	if isCamel(member.Key()) {
		return dst.Keep(member)
	}
	return appendValue(dst.Key(string(member.Key())), member, withTwins)
}

// withTwins adds the members of an object, and their twins at any depth.
func withTwins(dst tape.Members, object tape.Value) tape.Members {
	for member := range object.Children() {
		dst = keep(dst, member)
	}
	return addTwins(dst, object)
}

// inSnakeCase adds the members of an object under Meta's spelling only, at any depth.
func inSnakeCase(dst tape.Members, object tape.Value) tape.Members {
	for member := range object.Children() {
		if key := member.Key(); !isCamel(key) {
			dst = appendValue(dst.Key(string(key)), member, inSnakeCase)
		}
	}
	return addTwins(dst, object)
}

// addTwins leaves no camel case within a twin, or each level would double the text.
func addTwins(dst tape.Members, object tape.Value) tape.Members {
	for member := range object.Children() {
		if key := member.Key(); isCamel(key) {
			dst = appendValue(dst.Key(snakeCase(key)), member, inSnakeCase)
		}
	}
	return dst
}

// appendValue copies a value, and leaves the members of its objects to addMembers.
func appendValue(dst tape.Members, v tape.Value, addMembers func(tape.Members, tape.Value) tape.Members) tape.Members {
	switch v.Kind() {
	case tape.Array:
		dst = append(dst, '[')
		for element := range v.Children() {
			if element != v.First() {
				dst = append(dst, ',')
			}
			dst = appendValue(dst, element, addMembers)
		}
		return append(dst, ']')
	case tape.Object:
		return append(addMembers(append(dst, '{'), v), '}')
	default:
		return append(dst, v.Raw()...)
	}
}

func isCamel(key tape.Text) (hasUpper bool) {
	for _, c := range key {
		if isUpper(c) {
			hasUpper = true
		} else if !isLower(c) && (c < '0' || c > '9') {
			return false
		}
	}
	return hasUpper && isLower(key[0])
}

// snakeCase takes a run of capitals for one word, as in imageURL.
func snakeCase(camel tape.Text) string {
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
