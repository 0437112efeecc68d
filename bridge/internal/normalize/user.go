package normalize

import (
	"bytes"

	"github.com/wabridge/wabridge/bridge/internal/tape"
)

// User is the WhatsApp user of an item.
type User struct {
	WAID, UserID, ParentUserID, Name, Username tape.Text
	// contact is where the user's other keys are, if it has any or repeats one.
	contact tape.Value
}

// UserOf reads the IDs that an object gives under Meta's plain keys.
func UserOf(v tape.Value) User {
	return User{
		UserID:       v.Get("user_id").Text(),
		ParentUserID: v.Get("parent_user_id").Text(),
		Username:     v.Get("username").Text(),
	}.At(v.Get("wa_id"))
}

// At adds what stands where a phone number belongs, which may be a business-scoped ID.
func (u User) At(address tape.Value) User {
	u.fill(WAID(address))
	return u
}

// AtText is [User.At] for a text.
func (u User) AtText(address tape.Text) User {
	u.fill(bytes.TrimPrefix(address, []byte("+")))
	return u
}

func (u *User) fill(address tape.Text) {
	if !IsUserID(address) {
		u.WAID = u.WAID.Or(address)
		return
	}
	u.UserID = u.UserID.Or(address)
	if bytes.HasPrefix(address[len("US."):], []byte("ENT.")) {
		u.ParentUserID = u.ParentUserID.Or(address)
	}
}

// IsUserID reports whether an ID is business-scoped: a country code, a dot and more.
func IsUserID(id tape.Text) bool {
	isLetter := func(c byte) bool { return 'A' <= c && c <= 'Z' }
	return len(id) > len("US.") && id[2] == '.' && isLetter(id[0]) && isLetter(id[1])
}

func (u *User) hasID() bool { return len(u.WAID)+len(u.UserID) > 0 }

// WAID gives a phone number without its leading plus sign.
func WAID(v tape.Value) tape.Text { return bytes.TrimPrefix(v.Text(), []byte("+")) }

// Or fills in what u lacks from other.
func (u User) Or(other User) User {
	if len(other.UserID) > 0 && bytes.Equal(u.UserID, u.ParentUserID) {
		u.UserID = nil // a parent ID only stood in for it
	}
	return User{
		WAID:         u.WAID.Or(other.WAID),
		UserID:       u.UserID.Or(other.UserID),
		ParentUserID: u.ParentUserID.Or(other.ParentUserID),
		Name:         u.Name.Or(other.Name),
		Username:     u.Username.Or(other.Username),
		contact:      u.contact.Or(other.contact),
	}
}

// ReadContact fails for a contact that a user could not carry whole.
func ReadContact(contact tape.Value) (u User, ok bool) {
	ok = contact.Kind() == tape.Object
	if contact.HoldsRepeat() {
		u.contact = contact
	}
	read := func(member tape.Value) {
		slot := u.slot(member)
		if slot == nil {
			u.contact = contact
			return
		}
		text := member.Text()
		if slot == &u.WAID {
			text = WAID(member)
		}
		isText := text != nil || !member.Exists()
		ok = ok && isText && (len(*slot) == 0 || bytes.Equal(*slot, text))
		*slot = text
	}
	for member := range contact.Distinct() {
		if !isProfile(member) {
			read(member)
			continue
		}
		for inner := range member.Distinct() {
			read(inner)
		}
	}
	if id := u.WAID; IsUserID(id) {
		u.WAID = nil
		u.fill(id)
		ok = ok && (bytes.Equal(id, u.UserID) || bytes.Equal(id, u.ParentUserID))
	}
	return u, ok
}

func isProfile(member tape.Value) bool {
	return member.Kind() == tape.Object && member.Key().Is("profile")
}

// slot gives the place that a member of a contact or of its profile fills, if any.
func (u *User) slot(member tape.Value) *tape.Text {
	switch string(member.Key()) {
	case "wa_id":
		return &u.WAID
	case "user_id":
		return &u.UserID
	case "parent_user_id":
		return &u.ParentUserID
	case "name":
		return &u.Name
	case "username":
		return &u.Username
	}
	return nil
}

func (u *User) appendTo(event tape.Members) tape.Members {
	without := len(event)
	event = append(event.Key("user"), '{')
	empty := len(event)
	event = event.Text("wa_id", u.WAID).
		Text("user_id", u.UserID).
		Text("parent_user_id", u.ParentUserID).
		Text("name", u.Name).
		Text("username", u.Username)
	event = u.appendOtherKeys(event, u.contact)
	if len(event) == empty {
		return event[:without]
	}
	return append(event, '}')
}

func (u *User) appendOtherKeys(dst tape.Members, object tape.Value) tape.Members {
	for member := range object.Distinct() {
		switch {
		case object == u.contact && isProfile(member):
			dst = dst.Object("profile", u.appendOtherKeys(nil, member))
		case member.Exists() && u.slot(member) == nil:
			dst = member.AppendDistinct(dst.Key(string(member.Key())))
		}
	}
	return dst
}
