package browser

import (
	"encoding/json"
	"fmt"
	"strings"
	"time"
)

const userPhone = "15550100142"

func quote(text string) string {
	quoted, _ := json.Marshal(text) // strings always marshal
	return string(quoted)
}

// body is Meta's envelope around the members of a value of the field messages.
func body(members string) string {
	return `{"object":"whatsapp_business_account","entry":[{"id":"100000000000001","changes":[{"field":"messages","value":{` +
		`"messaging_product":"whatsapp","metadata":{"display_phone_number":"15550100001","phone_number_id":"200000000000001"},` + members + `}}]}]}`
}

func message(id, text string, at time.Time) string {
	return fmt.Sprintf(`{"from":%q,"id":%s,"timestamp":"%d","type":"text","text":{"body":%s}}`, userPhone, quote(id), at.Unix(), quote(text))
}

// from is a body of messages from a user of that name.
func from(name string, messages ...string) string {
	return body(fmt.Sprintf(`"contacts":[{"wa_id":%q,"profile":{"name":%s}}],"messages":[%s]`, userPhone, quote(name), strings.Join(messages, ",")))
}

// texts is a body with a message for each text, whose ID is "wamid." and the text.
func texts(words ...string) string {
	var messages []string
	for _, word := range words {
		messages = append(messages, message("wamid."+word, word, time.Now()))
	}
	return from("Ana", messages...)
}

func status(id, status string, at time.Time) string {
	errors := ""
	if status == "failed" {
		errors = `,"errors":[{"code":131047,"title":"Re-engagement message"}]`
	}
	return body(fmt.Sprintf(`"statuses":[{"id":%q,"status":%q,"timestamp":"%d","recipient_id":%q%s}]`, id, status, at.Unix(), userPhone, errors))
}
