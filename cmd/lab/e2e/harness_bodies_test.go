package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/wabridge/wabridge/cmd/internal/samples"
	"github.com/wabridge/wabridge/schemas"
)

// The account, number and user of the built-in samples, and of the bodies made here.
const (
	sampleWABA     = "100000000000001"
	sampleNumberID = "200000000000001"
	businessPhone  = "15550100001"
	userPhone      = "15550100142"

	sampleKey = sampleWABA + ":" + sampleNumberID
	// sampleNumbers is the NUMBERS setting that gives every provider's samples the same key.
	sampleNumbers = businessPhone + "=" + sampleKey

	// sampleSid is the message ID of Twilio's text.
	sampleSid = "SMffffffffffffffffffff000000000001"

	sampleMetadata = `"messaging_product":"whatsapp","metadata":{"display_phone_number":"` + businessPhone + `","phone_number_id":"` + sampleNumberID + `"}`
)

func sampleBody(t *testing.T, provider schemas.Provider, name string) []byte {
	t.Helper()
	sample, ok := samples.Get(provider, name)
	if !ok {
		t.Fatalf("%s has no sample named %s", provider, name)
	}
	return sample.Body
}

// textsBody is a body of Meta's with a text message for each ID.
func textsBody(ids ...string) []byte {
	items := make([]string, len(ids))
	for i, id := range ids {
		items[i] = textItem(id, "Has my order shipped?")
	}
	return metaBody(messagesChange(items...))
}

func textItem(id, text string) string {
	return fmt.Sprintf(`{"from":%q,"id":%q,"timestamp":"1767225600","type":"text","text":{"body":%q}}`, userPhone, id, text)
}

func messagesChange(items ...string) string {
	return fieldChange("messages", `{`+sampleMetadata+`,"messages":[`+strings.Join(items, ",")+`]}`)
}

func fieldChange(field, value string) string {
	return fmt.Sprintf(`{"field":%q,"value":%s}`, field, value)
}

// metaBody is Meta's envelope with one entry.
func metaBody(changes ...string) []byte {
	return fmt.Appendf(nil, `{"object":"whatsapp_business_account","entry":[{"id":%q,"time":1767225600,"changes":[%s]}]}`,
		sampleWABA, strings.Join(changes, ","))
}

// numberedIDs gives count message IDs that no other label gives.
func numberedIDs(label string, count int) []string {
	ids := make([]string, count)
	for i := range ids {
		ids[i] = fmt.Sprintf("wamid.%s-%d", label, i)
	}
	return ids
}
