package simulation

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/twmb/franz-go/pkg/kgo"
)

// The fields that are sent. The topic of accountUpdate has one partition, and the others partitionCount.
const (
	messages      = "messages"
	echoes        = "smb_message_echoes"
	history       = "history"
	accountUpdate = "account_update"

	partitionCount = 4
)

// stream is one key on one topic: what order is promised for.
type stream struct {
	partition
	// number tells the business phones apart.
	number int
}

func newStream(field string, number int) stream {
	s := stream{partition{field: field}, number}
	if field != accountUpdate {
		murmur2 := kgo.StickyKeyPartitioner(nil).ForTopic(field)
		s.index = int32(murmur2.Partition(&kgo.Record{Key: []byte(s.key())}, partitionCount))
	}
	return s
}

func (s stream) wabaID() string        { return fmt.Sprintf("1000000000000%02d", s.number) }
func (s stream) phoneNumberID() string { return fmt.Sprintf("2000000000000%02d", s.number) }

func (s stream) key() string {
	if s.field == accountUpdate {
		return s.wabaID() + ":"
	}
	return s.wabaID() + ":" + s.phoneNumberID()
}

// A tag names an event, and is found again in its record or in the body of a dead letter.
type tag string

const (
	tagPrefix = "wamid.sim-"
	// invalidSuffix ends the tag of an event that the brokers refuse.
	invalidSuffix = "-invalid"
)

func newTag(sender, serial int, invalid bool) tag {
	t := tag(fmt.Sprintf("%s%d-%d", tagPrefix, sender, serial))
	if invalid {
		t += invalidSuffix
	}
	return t
}

func (t tag) invalid() bool { return strings.HasSuffix(string(t), invalidSuffix) }

// tagsIn lists the tags in a JSON text, leaving out immediate repeats.
func tagsIn(text []byte) (tags []tag) {
	for {
		start := bytes.Index(text, []byte(tagPrefix))
		if start < 0 {
			return tags
		}
		var found []byte
		found, text, _ = bytes.Cut(text[start:], []byte(`"`))
		if len(tags) == 0 || tags[len(tags)-1] != tag(found) {
			tags = append(tags, tag(found))
		}
	}
}

// change is the events of one stream in a body, each with a text of textBytes.
type change struct {
	stream
	tags      []tag
	textBytes int
}

func metaBody(changes []change) []byte {
	var entries []string
	for _, c := range changes {
		for _, value := range c.values() {
			entries = append(entries,
				fmt.Sprintf(`{"id":%q,"time":1767225600,"changes":[{"field":%q,"value":%s}]}`, c.wabaID(), c.field, value))
		}
	}
	return fmt.Appendf(nil, `{"object":"whatsapp_business_account","entry":[%s]}`, strings.Join(entries, ","))
}

func (c change) values() []string {
	const user = "15550100999"
	business := fmt.Sprintf("155501000%02d", c.number)
	from, to := user, business
	if c.field == echoes {
		from, to = business, user
	}
	var items []string
	for _, t := range c.tags {
		if c.field == accountUpdate {
			items = append(items, fmt.Sprintf(`{"event":"ACCOUNT_VIOLATION","violation_info":{"violation_type":%q}}`, t))
		} else {
			items = append(items, fmt.Sprintf(`{"id":%q,"from":%q,"to":%q,"timestamp":"1767225600","type":"text","text":{"body":"%s"}}`,
				t, from, to, strings.Repeat("x", c.textBytes)))
		}
	}
	var list string
	switch c.field {
	case accountUpdate:
		return items // its value is one event
	case history:
		list = `"history":[{"metadata":{"phase":0,"chunk_order":1,"progress":40},"threads":[{"id":"` + user + `","messages":[%s]}]}]`
	case echoes:
		list = `"message_echoes":[%s]`
	default:
		list = `"messages":[%s]`
	}
	return []string{fmt.Sprintf(`{"messaging_product":"whatsapp","metadata":{"display_phone_number":%q,"phone_number_id":%q},`+list+`}`,
		business, c.phoneNumberID(), strings.Join(items, ","))}
}
