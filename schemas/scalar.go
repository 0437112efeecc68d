package schemas

import (
	"encoding/json"
	"strconv"
	"time"
)

// Scalar is a value that providers send as a string or as a number. A number keeps its digits as sent.
type Scalar string

// UnmarshalJSON accepts a string, a number or null.
func (s *Scalar) UnmarshalJSON(value []byte) error {
	if len(value) > 0 && (value[0] == '-' || '0' <= value[0] && value[0] <= '9') {
		*s = Scalar(value)
		return nil
	}
	return json.Unmarshal(value, (*string)(s))
}

// Timestamp is a time as the provider wrote it: Unix seconds as a rule, as a string or as a number.
type Timestamp string

// UnmarshalJSON accepts a string, a number or null.
func (t *Timestamp) UnmarshalJSON(value []byte) error {
	return (*Scalar)(t).UnmarshalJSON(value)
}

// firstMillisecond parts the two units. It is in 1973 as milliseconds and in 5138 as seconds.
const firstMillisecond = 100_000_000_000

// Time reads Unix seconds, Unix milliseconds or RFC 3339, and gives UTC. It reports false for anything else.
func (t Timestamp) Time() (time.Time, bool) {
	n, err := strconv.ParseInt(string(t), 10, 64)
	switch {
	case err != nil:
		parsed, err := time.Parse(time.RFC3339, string(t))
		return parsed.UTC(), err == nil
	case n >= firstMillisecond:
		return time.UnixMilli(n).UTC(), true
	default:
		return time.Unix(n, 0).UTC(), true
	}
}
