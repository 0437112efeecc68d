package tape

// Members collects the members of an object as canonical JSON, without the braces. What has no value is left out.
// Keys are written as given, so they must need no escapes, or come from [Value.Key].
type Members []byte

// NewMembers has room for a usual item. That room is on the stack unless the caller returns it.
func NewMembers() Members { return make(Members, 0, 512) }

// Key starts a member; the caller appends its value.
func (m Members) Key(key string) Members {
	if len(m) > 0 && m[len(m)-1] != '{' {
		m = append(m, ',')
	}
	m = append(m, '"')
	m = append(m, key...)
	return append(m, '"', ':')
}

// Text adds a string.
func (m Members) Text(key string, text Text) Members {
	if len(text) == 0 {
		return m
	}
	m = append(m.Key(key), '"')
	m = append(m, text...)
	return append(m, '"')
}

// Flag adds true, or nothing.
func (m Members) Flag(key string, isSet bool) Members {
	if !isSet {
		return m
	}
	return append(m.Key(key), "true"...)
}

// Copy adds a value as it is.
func (m Members) Copy(key string, value Value) Members {
	if !value.Exists() {
		return m
	}
	return append(m.Key(key), value.Raw()...)
}

// Keep adds a member of another object under its own key, even if it is null.
func (m Members) Keep(member Value) Members {
	return append(m.Key(string(member.Key())), member.Raw()...)
}

// Object adds a nested object.
func (m Members) Object(key string, inner Members) Members {
	if len(inner) == 0 {
		return m
	}
	return inner.AppendTo(m.Key(key))
}

// List adds an array of objects.
func (m Members) List(key string, objects ...Members) Members {
	if len(objects) == 0 {
		return m
	}
	m = m.Key(key)
	separator := byte('[')
	for _, object := range objects {
		m, separator = object.AppendTo(append(m, separator)), ','
	}
	return append(m, ']')
}

// Join adds other members.
func (m Members) Join(other Members) Members {
	if len(other) > 0 && len(m) > 0 && m[len(m)-1] != '{' {
		m = append(m, ',')
	}
	return append(m, other...)
}

// From gives the members that were added after m had that length.
func (m Members) From(length int) Members {
	if length < len(m) && m[length] == ',' {
		length++
	}
	return m[length:]
}

// AppendTo appends the members between braces.
func (m Members) AppendTo(dst []byte) []byte {
	dst = append(dst, '{')
	dst = append(dst, m...)
	return append(dst, '}')
}
