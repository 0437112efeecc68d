package samples

import (
	"bytes"
	"crypto/rand"
	"encoding/hex"
	"regexp"
	"strconv"
	"time"
)

// written is the moment at which every sample happens. Its other times lie around this one.
var written = time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)

// dateTimeLayout leaves out the zone, which is UTC however a provider spells that.
const dateTimeLayout = "2006-01-02T15:04:05.000"

// outbound is the message that the statuses report on. It keeps its ID, so that its life can be sent step by step.
const outbound = "wamid.sample-outbound"

// The bodies are edited as text, which keeps their layout, their key order and their choice of string or number.
var (
	unixSeconds = regexp.MustCompile(`\b17\d{8}\b`)
	unixMillis  = regexp.MustCompile(`\b17\d{11}\b`)
	dateTime    = regexp.MustCompile(`\d{4}-\d\d-\d\dT[\d:.]{12}`)
	sampleID    = regexp.MustCompile(`(wamid\.|wacid\.|evt_|rec_)sample[a-z-]*`)
	// inboundSid is how the ID of a message to Twilio starts. That of the outbound one has zeros.
	inboundSid = regexp.MustCompile(`(=[SM]M)f{12}`)
	// marked are the places for a mark, the best first.
	marked = []*regexp.Regexp{
		regexp.MustCompile(`"(errors|events|groups|history|results|state_sync|statuses|user_actions|user_preferences)": \[\s*\{`),
		regexp.MustCompile(`"value": \{`),
		regexp.MustCompile(`^\{`),
	}
)

// Fresh returns the body as if it had happened at now, with IDs that no other call gives, but for that of the outbound message.
// A body that has no other ID gains the key "sample_id", since its time alone would repeat within a second.
func (s Sample) Fresh(now time.Time) []byte {
	var nonce [6]byte
	_, _ = rand.Read(nonce[:]) // it never fails
	return makeUnique(moveTimes(s.Body, now), hex.EncodeToString(nonce[:]))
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
	renamed := sampleID.ReplaceAllFunc(inboundSid.ReplaceAll(body, []byte("${1}"+nonce)), func(id []byte) []byte {
		if string(id) == outbound {
			return id
		}
		return []byte(string(id) + "-" + nonce)
	})
	if !bytes.Equal(renamed, body) {
		return renamed
	}
	for _, place := range marked {
		if place.Match(body) {
			return place.ReplaceAll(body, []byte(`${0}"sample_id": "`+nonce+`",`))
		}
	}
	return []byte(string(body) + "&sample_id=" + nonce)
}
