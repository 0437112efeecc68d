package normalize

import "github.com/wabridge/wabridge/bridge/internal/tape"

// These spell the parts of an item as Meta does, for resellers that have keys of their own.

// AsSender adds the keys by which Meta names the sender of a message.
func (u User) AsSender(data tape.Members) tape.Members {
	return data.Text("from", u.WAID).Text("from_user_id", u.UserID).Text("from_parent_user_id", u.ParentUserID)
}

// AsRecipient adds the keys by which Meta names the recipient in a status.
func (u User) AsRecipient(data tape.Members) tape.Members {
	return data.Text("recipient_id", u.WAID).Text("recipient_user_id", u.UserID).Text("recipient_parent_user_id", u.ParentUserID)
}

// Interactive adds the content of an interactive message, whose own type names the key that holds the answer.
func Interactive(data tape.Members, answerKey string, answer tape.Members) tape.Members {
	return Content(data, "interactive", Content(nil, answerKey, answer))
}

// Content adds a message's type, and what it says under that key.
func Content(data tape.Members, contentType string, content tape.Members) tape.Members {
	return data.Text("type", tape.Text(contentType)).Object(contentType, content)
}

// AdMedia adds the picture or film of a referral. Its type is in lower case.
func AdMedia(referral tape.Members, mediaType, url tape.Text) tape.Members {
	key := "image_url"
	if mediaType.Is("video") {
		key = "video_url"
	}
	return referral.Text("media_type", mediaType).Text(key, url)
}

// Each converts the objects of a list, and passes over whatever else it holds.
func Each(list tape.Value, convert func(tape.Value) tape.Members) (converted []tape.Members) {
	for element := range list.Children() {
		if element.Kind() == tape.Object {
			converted = append(converted, convert(element))
		}
	}
	return converted
}
