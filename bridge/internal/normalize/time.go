package normalize

import (
	"bytes"
	"strconv"
	"time"

	"github.com/wabridge/wabridge/bridge/internal/tape"
)

// Time is in Unix milliseconds. Zero means that the provider gave none that can be read.
type Time int64

const (
	// As seconds this would be the year 5138; as milliseconds it is 1973.
	firstMillis = 100_000_000_000
	// RFC 3339 cannot write the year 10000.
	endOfTime = 253_402_300_800_000
)

// TimeOf reads seconds, milliseconds or RFC 3339, from a string or a number.
func TimeOf(v tape.Value) Time { return ParseTime(v.Text()) }

// ParseTime is [TimeOf] for a text.
func ParseTime(text tape.Text) Time {
	if len(text) == 0 || len(text) > len(time.RFC3339Nano) {
		return 0
	}
	t := unixTime(text)
	if t == 0 {
		if parsed := new(time.Time); parsed.UnmarshalText(text) == nil {
			t = Time(parsed.UnixMilli())
		}
	}
	if t < 0 || t >= endOfTime {
		return 0
	}
	return t
}

func unixTime(text tape.Text) Time {
	whole, fraction, hasFraction := bytes.Cut(text, []byte("."))
	if !tape.Text(whole).IsDigits() || hasFraction && !tape.Text(fraction).IsDigits() {
		return 0
	}
	var t Time
	for _, digit := range whole {
		t = min(t*10+Time(digit-'0'), endOfTime)
	}
	if t >= firstMillis {
		return t
	}
	for i := range 3 {
		t *= 10
		if i < len(fraction) {
			t += Time(fraction[i] - '0')
		}
	}
	return t
}

// Or gives t, or other if t is no time.
func (t Time) Or(other Time) Time {
	if t != 0 {
		return t
	}
	return other
}

// Seconds writes the time as Meta does, and gives nil for no time.
func (t Time) Seconds() tape.Text {
	if t == 0 {
		return nil
	}
	return strconv.AppendInt(make([]byte, 0, 12), int64(t)/1000, 10)
}

// appendTime writes RFC 3339 in UTC, with milliseconds only if there are any.
func appendTime(dst []byte, t Time) []byte {
	if t%1000 != 0 {
		return appendMillis(dst, int64(t))
	}
	return time.UnixMilli(int64(t)).UTC().AppendFormat(dst, time.RFC3339)
}

// appendMillis adds the fraction by hand, as only the plain RFC 3339 layout takes the fast path of package time.
func appendMillis(dst []byte, unixMillis int64) []byte {
	t := time.UnixMilli(unixMillis).UTC()
	dst, ms := t.AppendFormat(dst, time.RFC3339), t.Nanosecond()/1e6
	return append(dst[:len(dst)-len("Z")], '.', byte('0'+ms/100), byte('0'+ms/10%10), byte('0'+ms%10), 'Z')
}
