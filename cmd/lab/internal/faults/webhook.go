package faults

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strconv"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/wabridge/wabridge/schemas"
)

// Few numbers, so that each key is busy and every sender's events meet the others'.
const businessNumbers = 12

// The fields that are sent. Only probes go to quietEchoes.
const (
	messages    = "messages"
	busyEchoes  = "smb_message_echoes"
	quietEchoes = "message_echoes"
)

var fields = []string{messages, busyEchoes, quietEchoes}

// item is a message, a status or an echo: the same in a body and as an event's data.
type item struct {
	ID          string `json:"id"`
	Timestamp   string `json:"timestamp"`
	From        string `json:"from,omitempty"`
	To          string `json:"to,omitempty"`
	RecipientID string `json:"recipient_id,omitempty"`
	Type        string `json:"type,omitempty"`
	Status      string `json:"status,omitempty"`
	Text        struct {
		Body string `json:"body"`
	} `json:"text,omitzero"`
}

// event is what one item must become.
type event struct {
	field, wabaID, phoneNumberID, businessPhone, user string
	kind                                              schemas.Kind
	occurredAt                                        int64
	data                                              item
}

func (e event) key() string { return e.wabaID + ":" + e.phoneNumberID }

// place is a partition of a field's topic.
type place struct {
	field     string
	partition int
}

func (e event) place() place {
	all := make([]int, partitions)
	for i := range all {
		all[i] = i
	}
	return place{e.field, kafka.Murmur2Balancer{}.Balance(kafka.Message{Key: []byte(e.key())}, all...)}
}

type (
	envelope struct {
		Object  string  `json:"object"`
		Entries []entry `json:"entry"`
	}
	entry struct {
		ID      string   `json:"id"`
		Changes []change `json:"changes"`
	}
	change struct {
		Field string `json:"field"`
		Value value  `json:"value"`
	}
	value struct {
		Product  string   `json:"messaging_product"`
		Metadata metadata `json:"metadata"`
		Messages []item   `json:"messages,omitempty"`
		Statuses []item   `json:"statuses,omitempty"`
		Echoes   []item   `json:"message_echoes,omitempty"`
	}
	metadata struct {
		Phone         string `json:"display_phone_number"`
		PhoneNumberID string `json:"phone_number_id"`
	}
)

// newWebhook makes a body of up to three changes, each of up to batch items whose IDs start with name.
func newWebhook(name string, batch int, random *rand.Rand) (body []byte, events []event) {
	d := draft{name: name, random: random}
	for range 1 + random.IntN(3) {
		number := random.IntN(businessNumbers)
		kind := []schemas.Kind{schemas.KindMessage, schemas.KindStatus, schemas.KindEcho}[random.IntN(3)]
		field := messages
		if kind == schemas.KindEcho {
			field = busyEchoes
		}
		d.addChange(blankEvent(field, kind, number), 1+random.IntN(batch))
	}
	return d.body(), d.events
}

// newProbe makes a body of one event, which goes to the given place.
func newProbe(name string, to place, random *rand.Rand) (body []byte, events []event) {
	kind := schemas.KindEcho
	if to.field == messages {
		kind = schemas.KindMessage
	}
	e := blankEvent(to.field, kind, random.IntN(businessNumbers))
	for e.place() != to {
		e = blankEvent(to.field, kind, random.IntN(businessNumbers))
	}
	d := draft{name: name, random: random}
	d.addChange(e, 1)
	return d.body(), d.events
}

func blankEvent(field string, kind schemas.Kind, number int) event {
	return event{
		field:         field,
		kind:          kind,
		wabaID:        fmt.Sprintf("1000000000000%02d", number/2),
		phoneNumberID: fmt.Sprintf("2000000000000%02d", number),
		businessPhone: fmt.Sprintf("155501000%02d", number),
	}
}

// draft is a body being put together, and the events that it must become.
type draft struct {
	name    string
	random  *rand.Rand
	entries []entry
	events  []event
}

func (d *draft) addChange(e event, items int) {
	v := value{Product: "whatsapp", Metadata: metadata{e.businessPhone, e.phoneNumberID}}
	for range items {
		e.user = fmt.Sprintf("1555020%04d", d.random.IntN(10_000))
		e.occurredAt = time.Date(2026, 1, 1, 0, 0, d.random.IntN(86_400), 0, time.UTC).Unix()
		e.data = v.add(e, fmt.Sprintf("%s.%d", d.name, len(d.events)), fmt.Sprintf("Olá \"%x\" 👋", d.random.Uint64()))
		d.events = append(d.events, e)
	}
	d.entries = append(d.entries, entry{e.wabaID, []change{{e.field, v}}})
}

func (d *draft) body() []byte {
	body, _ := json.Marshal(envelope{"whatsapp_business_account", d.entries}) // strings alone cannot fail
	return body
}

func (v *value) add(e event, id, text string) item {
	it := item{ID: id, Timestamp: strconv.FormatInt(e.occurredAt, 10)}
	switch e.kind {
	case schemas.KindStatus:
		it.RecipientID, it.Status = e.user, "delivered"
		v.Statuses = append(v.Statuses, it)
	case schemas.KindEcho:
		it.From, it.To, it.Type, it.Text.Body = e.businessPhone, e.user, "text", text
		v.Echoes = append(v.Echoes, it)
	default:
		it.From, it.Type, it.Text.Body = e.user, "text", text
		v.Messages = append(v.Messages, it)
	}
	return it
}
