package normalize

import (
	"bytes"

	"github.com/wabridge/wabridge/bridge/internal/fit"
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
	// Identity, if it exists, is the content that the id covers, in place of Original or Data.
	Identity tape.Value
	// Place tells apart items whose own content may be the same, such as those of two history threads.
	Place tape.Text
	// Call is the call that an error stands beside.
	Call tape.Value
}

// Describe reads the members of an event from an item in Meta's keys.
func (w *Writer) Describe(kind schemas.Kind, data tape.Value) Item {
	item := Item{Kind: kind, Data: data, Time: TimeOf(data.Get("timestamp"))}
	switch kind {
	case schemas.KindMessage:
		item.describeMessage(w)
	case schemas.KindEcho:
		item.describeEcho(w)
	case schemas.KindStatus:
		item.describeStatus(w)
	case schemas.KindCall:
		item.describeCall(w)
	case schemas.KindError:
		item.Type = data.Get("code").Text()
	case schemas.KindUserAction:
		item.Type, item.User = data.Get("action_type").Text(), w.UnlessBusiness(UserOf(data))
	case schemas.KindContact:
		contact := data.Get("contact")
		item.Type, item.User = data.Get("action").Text(), w.UnlessBusiness(UserOf(contact).At(contact.Get("phone_number")))
		item.Time = item.Time.Or(TimeOf(data.Get("metadata").Get("timestamp")))
	case schemas.KindPreference:
		item.Type, item.User = data.Get("value").Text(), w.UnlessBusiness(UserOf(data))
	case schemas.KindConversion:
		item.Type, item.MessageID = data.Get("event_name").Text(), data.Get("id").Text()
	case schemas.KindGroup:
		item.Type, item.GroupID, item.User = data.Get("type").Text(), data.Get("group_id").Text(), w.UnlessBusiness(UserOf(data))
	case schemas.KindChange:
		item.Type = data.Get("event").Text().Or(data.Get("decision").Text())
	}
	return item
}

// DescribeErrorOf reads an error that stands beside a call, which has the ID, the user and the time that it lacks.
func (w *Writer) DescribeErrorOf(call *Item, err tape.Value) Item {
	item := w.Describe(schemas.KindError, err)
	item.Call, item.MessageID, item.User = call.Data, call.whatsAppID(), call.User
	return item
}

func (item *Item) describeMessage(w *Writer) {
	data := item.Data
	item.Type, item.MessageID, item.GroupID = data.Get("type").Text(), data.Get("id").Text(), data.Get("group_id").Text()
	if item.User = sender(data); w.IsBusiness(item.User.WAID) {
		item.User = w.UnlessBusiness(item.withoutGroup(addressee(data)))
	}
	if !item.User.hasID() {
		// A change of user ID may come with no sender at all.
		item.User = w.UnlessBusiness(UserOf(data.Get("system")))
	}
}

func (item *Item) describeEcho(w *Writer) {
	// A standby echo keeps its content one level down.
	content := item.Data.Get("message").Or(item.Data)
	item.Type = content.Get("type").Text().Or(item.Data.Get("type").Text())
	item.MessageID, item.GroupID = item.Data.Get("id").Text(), item.Data.Get("group_id").Text()
	if content.Get("recipient_type").Text().Is("group") {
		item.GroupID = item.GroupID.Or(content.Get("to").Text())
		return
	}
	if item.User = item.withoutGroup(addressee(item.Data).Or(addressee(content))); w.IsBusiness(item.User.WAID) {
		item.User = w.UnlessBusiness(sender(item.Data))
	}
}

// withoutGroup takes away an address that is the item's group.
func (item *Item) withoutGroup(u User) User {
	if bytes.Equal(u.WAID, item.GroupID) {
		u.WAID = nil
	}
	return u
}

// describeStatus reads in one pass, as statuses are most of all traffic.
func (item *Item) describeStatus(w *Writer) {
	var recipient, participant User
	var recipientID, from, participantID tape.Value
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
			recipientID = member
		case "from":
			from = member
		case "recipient_user_id":
			recipient.UserID = member.Text()
		case "recipient_parent_user_id", "parent_recipient_user_id", "parent_user_id":
			recipient.ParentUserID = member.Text()
		case "recipient_participant_id", "participant_recipient_id":
			participantID = member.Or(participantID)
		case "recipient_participant_user_id":
			participant.UserID = member.Text()
		case "recipient_participant_parent_user_id":
			participant.ParentUserID = member.Text()
		}
	}
	if participant.fill(WAID(participantID)); toGroup || participant.hasID() {
		item.GroupID, item.User = item.GroupID.Or(recipientID.Text()), w.UnlessBusiness(participant.Or(recipient))
		return
	}
	for _, address := range [...]tape.Text{WAID(recipientID), WAID(from)} {
		if !w.IsBusiness(address) {
			recipient.fill(address)
		}
	}
	recipient.ParentUserID = participant.ParentUserID.Or(recipient.ParentUserID)
	item.User = recipient
}

func (item *Item) describeCall(w *Writer) {
	data := item.Data
	item.Type, item.MessageID = data.Get("event").Text(), data.Get("id").Text()
	user, other := sender(data), addressee(data)
	// The business's number counts for more than the direction, as from and to may be the other way round.
	if w.IsBusiness(user.WAID) || IsOutgoing(data.Get("direction")) && !w.IsBusiness(other.WAID) {
		user, other = other, user
	}
	// Only a user has user IDs, so those of either side are theirs.
	other.WAID = nil
	if item.User = user.Or(other); w.IsBusiness(user.WAID) {
		item.User.WAID = nil
	}
}

// IsOutgoing reports whether a call's direction says that the business placed it.
func IsOutgoing(direction tape.Value) bool {
	return bytes.EqualFold(direction.Text(), []byte("BUSINESS_INITIATED"))
}

func sender(v tape.Value) User {
	return User{UserID: v.Get("from_user_id").Text(), ParentUserID: v.Get("from_parent_user_id").Text()}.At(v.Get("from"))
}

func addressee(v tape.Value) User {
	return User{UserID: v.Get("to_user_id").Text(), ParentUserID: v.Get("to_parent_user_id").Text()}.At(v.Get("to")).At(v.Get("recipient"))
}

// EndsHistory reports whether the progress of a history sync is 100.
func EndsHistory(progress tape.Value) bool { return fit.Integer(progress).Is("100") }
