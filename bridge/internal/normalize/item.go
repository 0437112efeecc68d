package normalize

import (
	"bytes"

	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

// Item is one thing that happened, and becomes one event.
type Item struct {
	// Field is set only for an item that belongs to another field than its source.
	Field     string
	Kind      schemas.Kind
	Type      tape.Text
	MessageID tape.Text
	GroupID   tape.Text
	User      User
	Time      Time
	// Data is the item in Meta's keys.
	Data tape.Value
	// Original is the item as a reseller sent it.
	Original tape.Value
	// Place tells apart items whose own content may be the same, such as those of two history threads.
	Place tape.Text
}

// Describe reads the members of an event from an item in Meta's keys.
func (w *Writer) Describe(kind schemas.Kind, data tape.Value) Item {
	item := Item{Kind: kind, Data: data, Time: TimeOf(data.Get("timestamp"))}
	switch kind {
	case schemas.KindMessage:
		item.describeMessage()
	case schemas.KindEcho:
		item.describeEcho()
	case schemas.KindStatus:
		item.describeStatus()
	case schemas.KindCall:
		item.describeCall(w.source.BusinessPhone)
	case schemas.KindError:
		item.Type = data.Get("code").Text()
	case schemas.KindUserAction:
		item.Type, item.User = data.Get("action_type").Text(), UserOf(data)
	case schemas.KindContact:
		item.Type, item.User = data.Get("action").Text(), UserOf(data.Get("contact"))
		item.User.WAID = item.User.WAID.Or(WAID(data.Get("contact").Get("phone_number")))
		item.Time = item.Time.Or(TimeOf(data.Get("metadata").Get("timestamp")))
	case schemas.KindPreference:
		item.Type, item.User = data.Get("value").Text(), UserOf(data)
	case schemas.KindConversion:
		item.Type, item.MessageID = data.Get("event_name").Text(), data.Get("id").Text()
	case schemas.KindGroup:
		item.Type, item.GroupID, item.User = data.Get("type").Text(), data.Get("group_id").Text(), UserOf(data)
	case schemas.KindChange:
		item.Type = data.Get("event").Text().Or(data.Get("decision").Text())
	}
	return item
}

func (item *Item) describeMessage() {
	data := item.Data
	item.Type, item.MessageID, item.GroupID = data.Get("type").Text(), data.Get("id").Text(), data.Get("group_id").Text()
	item.User = sender(data)
	if len(item.User.WAID) == 0 && len(item.User.UserID) == 0 {
		// A change of user ID may come with no sender at all.
		item.User = UserOf(data.Get("system"))
	}
}

func (item *Item) describeEcho() {
	// A standby echo keeps its content one level down.
	content := item.Data.Get("message").Or(item.Data)
	item.Type = content.Get("type").Text().Or(item.Data.Get("type").Text())
	item.MessageID, item.GroupID = item.Data.Get("id").Text(), item.Data.Get("group_id").Text()
	if content.Get("recipient_type").Text().Is("group") {
		item.GroupID = item.GroupID.Or(content.Get("to").Text())
		return
	}
	item.User = addressee(item.Data).Or(addressee(content))
	if bytes.Equal(item.User.WAID, item.GroupID) {
		item.User.WAID = nil
	}
}

// describeStatus reads in one pass, as statuses are most of all traffic.
func (item *Item) describeStatus() {
	var recipient, participant User
	var recipientID tape.Text
	toGroup := false
	for member := range item.Data.Distinct() {
		switch string(member.Key()) {
		case "id":
			item.MessageID = member.Text()
		case "status":
			item.Type = member.Text()
		case "group_id":
			item.GroupID = member.Text()
		case "recipient_type":
			toGroup = member.Text().Is("group")
		case "recipient_id":
			recipientID, recipient.WAID = member.Text(), WAID(member)
		case "from":
			recipient.WAID = recipient.WAID.Or(WAID(member))
		case "recipient_user_id":
			recipient.UserID = member.Text()
		case "recipient_parent_user_id", "parent_recipient_user_id", "parent_user_id":
			recipient.ParentUserID = member.Text()
		case "recipient_participant_id", "participant_recipient_id":
			participant.WAID = WAID(member)
		case "recipient_participant_user_id":
			participant.UserID = member.Text()
		case "recipient_participant_parent_user_id":
			participant.ParentUserID = member.Text()
		}
	}
	if toGroup || len(participant.WAID)+len(participant.UserID) > 0 {
		item.GroupID, recipient.WAID = item.GroupID.Or(recipientID), nil
	}
	item.User = participant.Or(recipient)
}

func (item *Item) describeCall(business tape.Text) {
	data := item.Data
	item.Type, item.MessageID = data.Get("event").Text(), data.Get("id").Text()
	user, other := sender(data), addressee(data)
	outgoing := len(business) > 0 && bytes.Equal(user.WAID, business)
	if direction := data.Get("direction").Text(); len(direction) > 0 {
		outgoing = bytes.EqualFold(direction, []byte("BUSINESS_INITIATED"))
	}
	if outgoing {
		user, other = other, user
	}
	// Only a user has user IDs, so those of either side are theirs.
	other.WAID = nil
	item.User = user.Or(other)
}

func sender(v tape.Value) User {
	return User{WAID: WAID(v.Get("from")), UserID: v.Get("from_user_id").Text(), ParentUserID: v.Get("from_parent_user_id").Text()}
}

func addressee(v tape.Value) User {
	return User{WAID: WAID(v.Get("to")), UserID: v.Get("to_user_id").Text(), ParentUserID: v.Get("to_parent_user_id").Text()}
}
