package samples

import (
	"crypto/rand"
	"regexp"
	"strconv"
	"time"
)

// written is the moment at which every sample happens. Its other times lie around this one.
var written = time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)

const dateTimeLayout = "2006-01-02T15:04:05.000Z"

// The bodies are edited as text, which keeps their layout, their key order and their choice of string or number.
var (
	unixSeconds = regexp.MustCompile(`\b17\d{8}\b`)
	unixMillis  = regexp.MustCompile(`\b17\d{11}\b`)
	dateTime    = regexp.MustCompile(`\d{4}-\d\d-\d\dT[\d:.]{12}Z`)
	sampleID    = regexp.MustCompile(`(wamid\.|wacid\.|evt_|rec_)sample[a-z-]*`)
	itemStart   = regexp.MustCompile(`"(errors|events|groups|history|state_sync|statuses|user_actions|user_preferences)": \[\s*\{`)
	valueStart  = regexp.MustCompile(`"value": \{`)
)

// Fresh returns the body as if it had happened at now, with IDs that no other call gives.
// A body that has no ID gains the key "sample_id", since its time alone would repeat within a second.
func (s Sample) Fresh(now time.Time) []byte {
	return makeUnique(moveTimes(s.Body, now), rand.Text()[:12])
}

// moveTimes keeps the distances between times: history stays in the past, and an expiry in the future.
func moveTimes(body []byte, now time.Time) []byte {
	body = unixSeconds.ReplaceAllFunc(body, add(now.Unix()-written.Unix()))
	body = unixMillis.ReplaceAllFunc(body, add(now.UnixMilli()-written.UnixMilli()))
	return dateTime.ReplaceAllFunc(body, func(text []byte) []byte {
		t, err := time.Parse(dateTimeLayout, string(text))
		if err != nil {
			return text
		}
		return now.Add(t.Sub(written)).UTC().AppendFormat(nil, dateTimeLayout)
	})
}

func add(offset int64) func(digits []byte) []byte {
	return func(digits []byte) []byte {
		n, _ := strconv.ParseInt(string(digits), 10, 64) // the patterns match at most 13 digits
		return strconv.AppendInt(nil, n+offset, 10)
	}
}

func makeUnique(body []byte, nonce string) []byte {
	if sampleID.Match(body) {
		return sampleID.ReplaceAll(body, []byte("${0}-"+nonce))
	}
	mark := []byte(`${0}"sample_id": "` + nonce + `",`)
	if itemStart.Match(body) {
		return itemStart.ReplaceAll(body, mark)
	}
	return valueStart.ReplaceAll(body, mark)
}
