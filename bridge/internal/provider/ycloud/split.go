// Package ycloud verifies, signs and splits the webhooks of YCloud and its white labels.
package ycloud

import (
	"bytes"

	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

// mapping turns one type of YCloud event into Meta's terms.
type mapping struct {
	field tape.Text
	write func(e event)
	// payloads are the keys that the payload may be under.
	payloads []string
}

func to(field string, write func(event), payloads ...string) mapping {
	return mapping{field: tape.Text(field), write: write, payloads: payloads}
}

const (
	inboundPayload  = "whatsappInboundMessage"
	outboundPayload = "whatsappMessage"
	accountPayload  = "whatsappBusinessAccount"
	numberPayload   = "whatsappPhoneNumber"
	templatePayload = "whatsappTemplate"
	groupPayload    = "whatsappGroup"
)

var mappings = map[string]mapping{
	"whatsapp.inbound_message.received":     to("messages", writeInbound, inboundPayload),
	"whatsapp.message.updated":              to("messages", writeStatus, outboundPayload, groupPayload),
	"whatsapp.smb.message.echoes":           to("smb_message_echoes", writeEcho, outboundPayload),
	"whatsapp.smb.message.created":          to("smb_message_echoes", writeEcho, outboundPayload),
	"whatsapp.smb.history":                  to("history", writeHistory),
	"whatsapp.smb.app.state.sync":           to("smb_app_state_sync", writeContacts, "whatsappSmbAppStateSync"),
	"whatsapp.business_account.updated":     to("account_update", writeAccountUpdate, accountPayload),
	"whatsapp.business_account.deleted":     to("account_update", writeAccountDeleted, accountPayload),
	"whatsapp.business_account.reviewed":    to("account_review_update", writeAccountReview, accountPayload),
	"whatsapp.phone_number.deleted":         to("account_update", writeNumberDeleted, numberPayload),
	"whatsapp.phone_number.name_updated":    to("phone_number_name_update", writeNumberName, numberPayload),
	"whatsapp.phone_number.quality_updated": to("phone_number_quality_update", writeNumberQuality, numberPayload),
	"whatsapp.template.reviewed":            to("message_template_status_update", writeTemplateStatus, templatePayload),
	"whatsapp.template.quality_updated":     to("message_template_quality_update", writeTemplateQuality, templatePayload),
	"whatsapp.template.category_updated":    to("template_category_update", writeTemplateCategory, templatePayload),
	"whatsapp.call.connect":                 to("calls", writeCall("connect"), "callingConnect"),
	"whatsapp.call.terminate":               to("calls", writeCall("terminate"), "callingTerminate"),
	"whatsapp.call.recording.updated":       to("calls", writeCall("call_recording_available"), "callingRecording"),
	"whatsapp.call.transcription.updated":   to("calls", writeCall("call_transcription_available"), "callingTranscription"),
	"whatsapp.call.status.updated":          to("calls", writeCallStatus, "callingStatusUpdated"),
	"whatsapp.flow.status_change":           to("flows", writeFlowStatus, "flowChanges"),
	"whatsapp.group.lifecycle_update":       to("group_lifecycle_update", writeGroup, groupPayload),
	"whatsapp.group.participants_update":    to("group_participants_update", writeGroup, groupPayload),
	"whatsapp.group.settings_update":        to("group_settings_update", writeGroup, groupPayload),
	"whatsapp.group.status_update":          to("group_status_update", writeGroup, groupPayload),
	"whatsapp.user.preferences":             to("user_preferences", writePreference, "whatsappUserPreference"),
}

// Format reads YCloud's envelope.
var Format = normalize.Format{Recognizes: recognizes, Split: split}

func recognizes(body tape.Value) bool {
	isMarked := body.Get("apiVersion").Exists() || body.Get("createTime").Exists() || bytes.Contains(body.Get("type").Text(), []byte("."))
	return isMarked && hasType(body)
}

func hasType(body tape.Value) bool {
	eventType := body.Get("type")
	return eventType.Kind() == tape.String && len(eventType.Text()) > 0
}

// split writes the events of a body, which as a rule is one. Each but a synced contact has the whole body as its original.
func split(w *normalize.Writer, body tape.Value) {
	if !hasType(body) {
		w.Fail(schemas.ReasonNotWhatsApp, "the body has no type")
		return
	}
	e := event{w: w, body: body, field: body.Get("type").Text(), created: normalize.TimeOf(body.Get("createTime"))}
	m, known := mappings[string(e.field)]
	if !known {
		writeUnknown(e)
		return
	}
	e.field = m.field
	for _, key := range m.payloads {
		e.payload = e.payload.Or(body.Get(key))
	}
	if len(m.payloads) > 0 && e.payload.Kind() != tape.Object {
		w.BadItem(body, m.payloads[0]+" is missing or not an object")
		return
	}
	m.write(e)
}

// event is one body on its way to the writer.
type event struct {
	w       *normalize.Writer
	body    tape.Value
	payload tape.Value
	field   tape.Text
	created normalize.Time
}

func (e event) get(key string) tape.Value { return e.payload.Get(key) }

// timeOf gives the payload's time under key, else the envelope's.
func (e event) timeOf(key string) normalize.Time { return normalize.TimeOf(e.get(key)).Or(e.created) }

func (e event) begin(businessPhone tape.Value) { e.w.Begin(e.source(businessPhone)) }

// source names the account and the number. YCloud has four names for a phone number ID.
func (e event) source(businessPhone tape.Value) normalize.Source {
	source := normalize.Source{
		Field:         e.field,
		WABAID:        e.get("wabaId").Or(e.body.Get("wabaId")).Text(),
		PhoneNumberID: e.get("phoneNumberId").Or(e.get("phoneId")).Or(e.get("businessPhoneId")).Text(),
		BusinessPhone: normalize.Digits(businessPhone.Text()),
		Time:          e.created,
	}
	switch string(e.payload.Key()) {
	case accountPayload:
		source.WABAID = e.get("id").Text()
	case numberPayload:
		source.PhoneNumberID = e.get("id").Text()
	}
	return source
}

func (e event) describe(kind schemas.Kind, data tape.Members) normalize.Item {
	item := e.w.Describe(kind, e.w.Object(data))
	item.Original = e.body
	if kind != schemas.KindChange && !e.profileIsOfBusiness(&item) {
		profile := e.get("customerProfile")
		item.User.Name = profile.Get("name").Or(e.get("contactName")).Text()
		item.User.Username = profile.Get("username").Text()
	}
	return item
}

// write takes the time apart from the data, whose timestamp has only whole seconds.
func (e event) write(kind schemas.Kind, at normalize.Time, data tape.Members) {
	item := e.describe(kind, data)
	item.Time = at
	e.w.Write(&item)
}

func (e event) writeChange(businessPhone tape.Value, data tape.Members) {
	e.begin(businessPhone)
	e.write(schemas.KindChange, e.created, data)
}

func writeUnknown(e event) {
	for member := range e.body.Children() {
		if member.Kind() == tape.Object {
			e.payload = e.payload.Or(member)
		}
	}
	e.begin(tape.Value{})
	e.w.Write(&normalize.Item{Kind: schemas.KindChange, Data: e.body, Original: e.body})
}
