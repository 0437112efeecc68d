package faults

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strconv"
	"time"

	"github.com/wabridge/wabridge/schemas"
)

// Few numbers, so that each key is busy and every sender's events meet the others'.
const businessNumbers = 12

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

// newWebhook makes a body of up to three changes, each of up to nine items whose IDs start with name.
func newWebhook(name string, random *rand.Rand) (body []byte, events []event) {
	webhook := envelope{Object: "whatsapp_business_account"}
	for range 1 + random.IntN(3) {
		number := random.IntN(businessNumbers)
		e := event{
			field:         "messages",
			kind:          []schemas.Kind{schemas.KindMessage, schemas.KindStatus, schemas.KindEcho}[random.IntN(3)],
			wabaID:        fmt.Sprintf("1000000000000%02d", number/2),
			phoneNumberID: fmt.Sprintf("2000000000000%02d", number),
			businessPhone: fmt.Sprintf("155501000%02d", number),
		}
		if e.kind == schemas.KindEcho {
			e.field = "smb_message_echoes"
		}
		v := value{Product: "whatsapp", Metadata: metadata{e.businessPhone, e.phoneNumberID}}
		for range 1 + random.IntN(9) {
			e.user = fmt.Sprintf("1555020%04d", random.IntN(10_000))
			e.occurredAt = time.Date(2026, 1, 1, 0, 0, random.IntN(86_400), 0, time.UTC).Unix()
			e.data = v.add(e, fmt.Sprintf("%s.%d", name, len(events)), fmt.Sprintf("Olá \"%x\" 👋", random.Uint64()))
			events = append(events, e)
		}
		webhook.Entries = append(webhook.Entries, entry{e.wabaID, []change{{e.field, v}}})
	}
	body, _ = json.Marshal(webhook) // strings alone cannot fail
	return body, events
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
