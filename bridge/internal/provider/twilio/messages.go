package twilio

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

func (f form) message(w *normalize.Writer) normalize.Item {
	user := f.user(f.address("From"))
	data := f.withContent(user.AsSender(tape.NewMembers()).Text("id", f.sid().Text())).
		Object("context", tape.Members{}.
			Text("id", f.text("OriginalRepliedMessageSid")).
			Text("from", bytes.TrimPrefix(f.address("OriginalRepliedMessageSender"), []byte("+"))).
			Flag("forwarded", f.isTrue("Forwarded")).
			Flag("frequently_forwarded", f.isTrue("FrequentlyForwarded"))).
		Object("referral", f.referral())
	item := w.Describe(schemas.KindMessage, w.Object(data))
	item.User = w.UnlessBusiness(user)
	return item
}

// withContent goes by the parameters that are there, since MessageType is not documented and may be missing.
func (f form) withContent(data tape.Members) tape.Members {
	var content tape.Members
	body, declared := f.text("Body"), f.text("MessageType")
	label, payload := f.text("ButtonText"), f.text("ButtonPayload")
	switch flow := f.text("FlowData").Or(f.text("InteractiveData")); {
	case len(f.text("ListId")) > 0:
		return normalize.Interactive(data, "list_reply", content.Text("id", f.text("ListId")).Text("title", f.text("ListTitle").Or(body)))
	case len(label.Or(payload)) > 0 && declared.Is("interactive"):
		return normalize.Interactive(data, "button_reply", content.Text("id", payload).Text("title", label.Or(body)))
	case len(label.Or(payload)) > 0:
		return normalize.Content(data, "button", content.Text("payload", payload).Text("text", label.Or(body)))
	case len(flow) > 0:
		return normalize.Interactive(data, "nfm_reply", content.Text("response_json", flow))
	case len(f.text("Latitude")) > 0:
		return normalize.Content(data, "location", content.
			Text("latitude", f.text("Latitude")).
			Text("longitude", f.text("Longitude")).
			Text("name", f.text("Label")).
			Text("address", f.text("Address")))
	case len(f.text("MediaUrl0")) > 0:
		return f.withMedia(data)
	case len(declared) > 0 && !declared.Is("text"):
		return data.Text("type", declared)
	}
	// Even an empty body is written, since consumers of a text reach for it.
	return normalize.Content(data, "text", fmt.Appendf(nil, `"body":"%s"`, body))
}

func (f form) withMedia(data tape.Members) tape.Members {
	mediaType, mimeType := f.text("MessageType"), f.text("MediaContentType0")
	key := "document"
	if isMedia(mediaType) {
		key = string(mediaType)
	} else if family := familyOf(mimeType); isMedia(family) {
		key = string(family)
	}
	// A type that is no media at Meta, such as contacts, stays. Its file does not fit under that key.
	if len(mediaType) == 0 || mediaType.Is("text") {
		mediaType = tape.Text(key)
	}
	return data.Text("type", mediaType).
		Object(key, tape.Members{}.Text("link", f.text("MediaUrl0")).Text("mime_type", mimeType).Text("caption", f.text("Body")))
}

func isMedia(name tape.Text) bool {
	return slices.ContainsFunc([]string{"image", "audio", "video", "document", "sticker"}, name.Is)
}

func familyOf(mimeType tape.Text) tape.Text {
	family, _, _ := bytes.Cut(mimeType, []byte("/"))
	return tape.Text(family).Lower()
}

// referral passes over ReferralNumMedia, which ordinary messages have too.
func (f form) referral() tape.Members {
	return normalize.AdMedia(tape.Members{}.
		Text("source_type", f.text("ReferralSourceType")).
		Text("source_id", f.text("ReferralSourceId")).
		Text("source_url", f.text("ReferralSourceUrl")).
		Text("headline", f.text("ReferralHeadline")).
		Text("body", f.text("ReferralBody")).
		Text("ctwa_clid", f.text("ReferralCtwaClid")),
		familyOf(f.text("ReferralMediaContentType")), f.text("ReferralMediaUrl"))
}
