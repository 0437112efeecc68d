package twilio_test

import (
	"encoding/json"
	"net/url"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/wabridge/wabridge/bridge/internal/splittest"
	"github.com/wabridge/wabridge/schemas"
)

const (
	inbound  = "MessageSid=SM1&From=whatsapp%3A%2B1555&To=whatsapp%3A%2B15550100001&"
	outbound = "MessageSid=SM2&To=whatsapp%3A%2B1555&From=whatsapp%3A%2B15550100001&"
)

func TestMessages(t *testing.T) {
	content := func(name, parameters, data string) splittest.Case {
		return splittest.Case{Name: name, Body: inbound + parameters, Want: `[{"kind":"message","data":{` + data + `}}]`}
	}
	splittest.Run(t, schemas.ProviderTwilio, []splittest.Case{
		{
			Name: "text", Body: inbound + "Body=a+%22b%22%0A%FF&WaId=1556&ProfileName=Ana&SmsStatus=received&ReferralNumMedia=0&Forwarded=false&X=1&X=2",
			Want: `[{"key":":+15550100001","field":"messages","type":"text","message_id":"SM1","occurred_at":null,"user":{"wa_id":"1556","name":"Ana"},
				"data":{"id":"SM1","timestamp":null,"text":{"body":"a \"b\"\n\ufffd"},"referral":null,"context":null},"original":{"X":["1","2"]}}]`,
		},
		{
			Name: "no phone number", Body: "MessageSid=SM1&From=whatsapp%3AUS.7&To=whatsapp%3A%2B15550100001&ParentExternalUserId=whatsapp%3AUS.ENT.8&Username=ana",
			Want: `[{"user":{"wa_id":null,"user_id":"US.7","parent_user_id":"US.ENT.8","username":"ana"},
				"data":{"from":null,"from_user_id":"US.7","from_parent_user_id":"US.ENT.8"}}]`,
		},
		content("no text", "Body=", `"type":"text","text":{"body":""}`),
		content("a list", "ListId=l&Body=Row&ButtonText=x", `"type":"interactive","interactive":{"type":"list_reply","list_reply":{"id":"l","title":"Row"}}`),
		content("a button", "MessageType=interactive&ButtonText=Yes&ButtonPayload=y", `"interactive":{"type":"button_reply","button_reply":{"id":"y","title":"Yes"}}`),
		content("a template's button", "ButtonText=Yes&ButtonPayload=y", `"type":"button","button":{"payload":"y","text":"Yes"}`),
		content("a flow", "InteractiveData=%7B%22a%22%3A1%7D", `"interactive":{"type":"nfm_reply","nfm_reply":{"response_json":"{\"a\":1}"}}`),
		content("a place", "Latitude=48.20&Longitude=-16&Label=Shop&Address=Street", `"location":{"latitude":48.20,"longitude":-16,"name":"Shop","address":"Street"}`),
		content("a sticker", "MessageType=sticker&MediaUrl0=u&MediaContentType0=image%2Fwebp", `"type":"sticker","sticker":{"link":"u","mime_type":"image/webp"}`),
		content("media by MIME type", "MediaUrl0=u&MediaContentType0=audio%2Fogg&Body=Hi", `"type":"audio","audio":{"link":"u","caption":"Hi"}`),
		content("any other file", "MediaUrl0=u&MediaContentType0=text%2Fcsv", `"type":"document","document":{"link":"u"}`),
		content("a card as a file", "MessageType=contacts&MediaUrl0=u&MediaContentType0=text%2Fvcard", `"type":"contacts","contacts":null,"document":{"link":"u"}`),
		content("a new type", "MessageType=order&Body=x", `"type":"order","text":null`),
		content("a reply", "OriginalRepliedMessageSid=SM2&OriginalRepliedMessageSender=whatsapp%3A%2B15550100001&FrequentlyForwarded=true",
			`"context":{"id":"SM2","from":"15550100001","forwarded":null,"frequently_forwarded":true}`),
		content("an ad", "ReferralSourceId=7&ReferralCtwaClid=c&ReferralMediaUrl=u&ReferralMediaContentType=video%2Fmp4",
			`"referral":{"source_id":"7","ctwa_clid":"c","media_type":"video","video_url":"u","image_url":null}`),
	})
}

func TestStatusesAndWhatIsNotWhatsApp(t *testing.T) {
	splittest.Run(t, schemas.ProviderTwilio, []splittest.Case{
		{
			Name: "undelivered", Body: outbound + "MessageStatus=undelivered&ErrorCode=63016&ChannelStatusMessage=Late",
			Want: `[{"key":":+15550100001","kind":"status","type":"failed","message_id":"SM2","user":{"wa_id":"1555"},
				"data":{"status":"failed","recipient_id":"1555","errors":[{"code":63016,"title":"Late"}]}}]`,
		},
		{Name: "an empty code", Body: outbound + "MessageStatus=queued&ErrorCode=", Want: `[{"type":"queued","data":{"errors":null}}]`},
		{
			Name: "to a user ID", Body: "SmsSid=SM2&SmsStatus=read&To=whatsapp%3AUS.7&From=whatsapp%3A%2B15550100001",
			Want: `[{"type":"read","user":{"user_id":"US.7"},"data":{"recipient_id":null,"recipient_user_id":"US.7"}}]`,
		},
		{Name: "SMS", Body: "MessageSid=SM1&From=%2B1555&To=%2B1556&Body=Hi", Want: `[{"field":"unknown","kind":"change","message_id":"SM1","data":{"Body":"Hi"}}]`},
		{Name: "Messenger", Body: "MessageSid=SM1&From=messenger%3A1&To=messenger%3A2&MessageStatus=read", Want: `[{"field":"unknown","key":":"}]`},
		{Name: "no message", Body: "AccountSid=AC1&CallSid=CA1", Want: `[]`, Fault: schemas.ReasonNotWhatsApp},
		{Name: "empty", Want: `[]`, Fault: schemas.ReasonNotWhatsApp},
		{Name: "too many parameters", Body: inbound + strings.Repeat("a&", 2000), Want: `[]`, Fault: schemas.ReasonNotWhatsApp},
		{Name: "JSON cut short", Body: `{"MessageSid":`, Want: `[]`, Fault: schemas.ReasonInvalidJSON},
	})
}

func TestAnIDCoversTheMessageAndWhatHappenedToIt(t *testing.T) {
	seen := map[string]string{}
	for _, body := range []string{
		inbound + "Body=Hi", inbound + "MediaUrl0=u", "MessageSid=SM3&From=%2B1555",
		outbound + "MessageStatus=sent", outbound + "MessageStatus=delivered", outbound + "MessageStatus=delivered&EventType=READ",
		outbound + "MessageStatus=failed", outbound + "MessageStatus=undelivered", outbound + "MessageStatus=failed&ErrorCode=1",
		strings.Replace(outbound, "SM2", "SM4", 1) + "MessageStatus=sent",
	} {
		id := splittest.IDs(splittest.Split(t, schemas.ProviderTwilio, body))[0]
		if other, ok := seen[id]; ok {
			t.Errorf("%s and %s share an id", body, other)
		}
		seen[id] = body
		pairs := strings.Split(body, "&")
		slices.Reverse(pairs)
		again := strings.Join(pairs, "&")
		if strings.Contains(body, "whatsapp") {
			again += "&NewParameter=1"
		}
		if splittest.IDs(splittest.Redeliver(schemas.ProviderTwilio, again))[0] != id {
			t.Errorf("%s has another id than %s", again, body)
		}
	}
}

// FuzzForm checks that the original is the form as package url reads it, and gives the same event again as JSON.
func FuzzForm(f *testing.F) {
	f.Add(inbound + "Body=%22%5C+%F0%9F%91%8B&X=1&X=&=&%7B")
	f.Add(outbound + "MessageStatus=failed&ErrorCode=x")
	f.Add(inbound + "MediaUrl0=%zz&Latitude=%FF")
	f.Fuzz(func(t *testing.T, body string) {
		batch := splittest.Split(t, schemas.ProviderTwilio, body)
		form, err := url.ParseQuery(body)
		if decoded, _ := url.QueryUnescape(body); err != nil || batch.Fault != nil || !utf8.ValidString(decoded) || json.Valid([]byte(strings.TrimPrefix(body, "\ufeff"))) {
			return
		}
		event, _ := schemas.Decode(batch.Events[0].JSON) // Split has decoded it
		var original map[string]json.RawMessage
		if err := json.Unmarshal(event.Original, &original); err != nil || len(original) != len(form) {
			t.Fatalf("the original of %q is %s: %v", body, event.Original, err)
		}
		for name, want := range form {
			text := string(original[name])
			if len(want) == 1 {
				text = "[" + text + "]"
			}
			var got []string
			if err := json.Unmarshal([]byte(text), &got); err != nil || !slices.Equal(got, want) {
				t.Errorf("%q is %s, want %q", name, text, want)
			}
		}
		if again := splittest.Split(t, schemas.ProviderTwilio, string(event.Original)); string(again.Events[0].JSON) != string(batch.Events[0].JSON) {
			t.Errorf("as a form: %s\nas JSON: %s", batch.Events[0].JSON, again.Events[0].JSON)
		}
	})
}
