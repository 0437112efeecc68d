package bench

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"hash"
	"math/rand/v2"
	"strconv"
	"strings"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

// A template has holes, each a run of one of these bytes, which are filled anew for each request.
const (
	serialHole = "\x01"
	keyHole    = "\x02"
	// Noise keeps bodies from compressing better than real ones, whose IDs are random.
	noiseHole = "\x03"
)

// A message ID is idPrefix, the request's serial, the item's index, and noise.
const (
	idPrefix     = "wamid."
	serialDigits = 10
	indexDigits  = 5
	// messageBytes makes 15,000 messages a body of 3 MB, the most that Meta sends.
	messageBytes = 200
)

// A shape gives the members of a change's value that hold the given number of items.
type shape func(items int) string

func statuses(items int) string {
	return array("statuses", items, func(i int) string {
		return `{"id":"` + messageID(i, 45) + `","status":"delivered","timestamp":"1767225600","recipient_id":"1555` + noise(7) +
			`","conversation":{"id":"` + noise(32) + `","origin":{"type":"utility"}},` +
			`"pricing":{"billable":true,"pricing_model":"PMP","category":"utility","type":"regular"}}`
	})
}

func messages(items int) string {
	return array("messages", items, func(i int) string { return message(i, messageBytes) })
}

// messagesWithContacts lists the contacts backwards, so that position is no help in joining them.
func messagesWithContacts(items int) string {
	contact := func(i int) string {
		return fmt.Sprintf(`{"profile":{"name":"User %05d"},"wa_id":"%s"}`, items-1-i, user(items-1-i))
	}
	return array("contacts", items, contact) + "," +
		array("messages", items, func(i int) string { return message(i, messageBytes-len(contact(i)+",")) })
}

// message is padded with text to take size bytes of an array.
func message(index, size int) string {
	head := `{"from":"` + user(index) + `","id":"` + messageID(index, 16) + `","timestamp":"1767225600","type":"text","text":{"body":"`
	const text = "Hello, I ordered two of the blue ones last week and only one came. Could you look into it?"
	return head + text[:size-len(head)-len(`"}},`)] + `"}}`
}

func messageID(index, noiseDigits int) string {
	return fmt.Sprintf("%s%s%0*d%s", idPrefix, strings.Repeat(serialHole, serialDigits), indexDigits, index, noise(noiseDigits))
}

func user(index int) string   { return fmt.Sprintf("155502%05d", index) }
func noise(digits int) string { return strings.Repeat(noiseHole, digits) }

func array(name string, items int, item func(index int) string) string {
	all := make([]string, items)
	for i := range all {
		all[i] = item(i)
	}
	return `"` + name + `":[` + strings.Join(all, ",") + `]`
}

// identify finds which item of which request a record holds.
func identify(value []byte) (serial int64, index int, ok bool) {
	_, id, _ := bytes.Cut(value, []byte(`"`+idPrefix))
	if len(id) < serialDigits+indexDigits {
		return 0, 0, false
	}
	serial, serialErr := strconv.ParseInt(string(id[:serialDigits]), 10, 64)
	index, indexErr := strconv.Atoi(string(id[serialDigits : serialDigits+indexDigits]))
	return serial, index, serialErr == nil && indexErr == nil
}

// template is a whole HTTP request, built once so that sending costs little more than signing.
type template struct {
	wire                []byte
	signatureAt, bodyAt int
	holes               []hole
	keys                int64
}

type hole struct {
	sort     string
	from, to int
}

func newTemplate(l load) *template {
	key := strings.Repeat(keyHole, 4)
	body := `{"object":"whatsapp_business_account","entry":[{"id":"100000000000001","changes":[{"value":{"messaging_product":"whatsapp",` +
		`"metadata":{"display_phone_number":"1555010` + key + `","phone_number_id":"20000000000` + key + `"},` +
		l.shape(l.items) + `},"field":"messages"}]}]}`
	head := "POST /webhook HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n" +
		"Content-Length: " + strconv.Itoa(len(body)) + "\r\nX-Hub-Signature-256: sha256="
	wire := head + strings.Repeat("0", 2*sha256.Size) + "\r\n\r\n" + body
	t := &template{wire: []byte(wire), signatureAt: len(head), bodyAt: len(wire) - len(body), keys: l.keys}
	for at := 0; ; {
		skip := strings.IndexAny(wire[at:], serialHole+keyHole+noiseHole)
		if skip < 0 {
			return t
		}
		from := at + skip
		sort := wire[from : from+1]
		at = len(wire) - len(strings.TrimLeft(wire[from:], sort))
		t.holes = append(t.holes, hole{sort, from, at})
	}
}

// stamper makes one connection's requests in its own copy of the template.
type stamper struct {
	template
	mac hash.Hash
}

func (t *template) stamper() *stamper {
	s := &stamper{*t, hmac.New(sha256.New, []byte(rig.AppSecret))}
	s.wire = bytes.Clone(t.wire)
	return s
}

// stamp returns a signed request that is valid until the next call.
func (s *stamper) stamp(serial int64) []byte {
	for _, h := range s.holes {
		switch digits := s.wire[h.from:h.to]; h.sort {
		case serialHole:
			fill(digits, uint64(serial))
		case keyHole:
			fill(digits, uint64(serial%s.keys))
		default:
			for ; len(digits) > 0; digits = digits[min(len(digits), 18):] {
				fill(digits[:min(len(digits), 18)], rand.Uint64())
			}
		}
	}
	s.mac.Reset()
	s.mac.Write(s.wire[s.bodyAt:])
	hex.Encode(s.wire[s.signatureAt:], s.mac.Sum(nil))
	return s.wire
}

func fill(digits []byte, n uint64) {
	for i := len(digits) - 1; i >= 0; i-- {
		digits[i], n = '0'+byte(n%10), n/10
	}
}
