package infobip

import (
	"bytes"

	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

func (o original) writeDelivery() {
	status := o.Get("status").Get("groupName").Text().Lower()
	if status.Is("undeliverable") || status.Is("expired") || status.Is("rejected") {
		status = tape.Text("failed")
	}
	at, user := o.timeOf("doneAt"), o.user(o.Get("to"))
	data := o.status(status, at, user)
	// A success has an error too, whose id is 0.
	if cause := o.Get("error"); cause.Get("id").Exists() && !cause.Get("id").Text().Is("0") {
		data = data.List("errors", tape.Members{}.Copy("code", cause.Get("id")).Copy("title", cause.Get("name")).Copy("message", cause.Get("description")))
	}
	o.begin("messages", o.Get("from").Text())
	o.write(schemas.KindStatus, at, user, data)
}

func (o original) status(status tape.Text, at normalize.Time, user normalize.User) tape.Members {
	return user.AsRecipient(tape.NewMembers().Text("id", o.Get("messageId").Text()).Text("status", status).Text("timestamp", at.Seconds())).
		Copy("biz_opaque_callback_data", o.Get("callbackData"))
}

func (o original) writeSeen() {
	business, address := o.ends()
	if !o.Get("from").Exists() || !o.Get("to").Exists() {
		business = business.Or(o.w.EndpointPhone())
	}
	// Which end is the business may depend on the table of numbers, so the id leaves it out.
	o.w.Begin(normalize.Source{Field: tape.Text("messages"), BusinessPhone: business, PhoneInID: new(tape.Text)})
	at, user := o.timeOf("seenAt"), o.user(address)
	if o.w.IsBusiness(user.WAID) {
		user = normalize.User{}.At(address) // the contact is the business's own
	}
	o.write(schemas.KindStatus, at, user, o.status(tape.Text("read"), at, user))
}

// ends tells the business from the user in a seen report. Infobip's documents disagree on their order, so it does not guess.
func (o original) ends() (business tape.Text, user tape.Value) {
	from, to := o.Get("from"), o.Get("to")
	contact, endpoint := normalize.Phone(o.Get("contact").Get("phoneNumber").Text()), o.w.EndpointPhone()
	is := func(end tape.Value, phone tape.Text) bool {
		return len(phone) > 0 && bytes.Equal(normalize.Phone(end.Text()), phone)
	}
	for _, fits := range [...]func(business, user tape.Value) bool{
		func(_, user tape.Value) bool { return normalize.IsUserID(user.Text()) },
		func(business, _ tape.Value) bool { return is(business, endpoint) },
		func(business, _ tape.Value) bool { return o.w.IsOwn(normalize.Phone(business.Text())) },
		func(_, user tape.Value) bool { return is(user, contact) },
	} {
		switch forward, backward := fits(from, to), fits(to, from); {
		case forward && !backward:
			return normalize.Phone(from.Text()), to
		case backward && !forward:
			return normalize.Phone(to.Text()), from
		}
	}
	return nil, tape.Value{}
}
