package schemas

import (
	"encoding/json"
	"fmt"
	"maps"
)

// User is the WhatsApp user that an event is from, to or about. Any of its members may be absent.
type User struct {
	// The WhatsApp ID: a phone number without +, though not always the one that was dialled.
	WAID string `json:"wa_id,omitempty"`
	// The business-scoped ID. A user with a username may have no other.
	UserID string `json:"user_id,omitempty"`
	// The ID across linked business portfolios.
	ParentUserID string `json:"parent_user_id,omitempty"`
	// The name in the user's profile.
	Name string `json:"name,omitempty"`
	// The username, with or without a leading @.
	Username string `json:"username,omitempty"`
	// Every other key of the contact, such as identity_key_hash, or profile with the profile's other keys.
	Other map[string]json.RawMessage `json:"-"`
}

func (u *User) namedKeys() map[string]*string {
	return map[string]*string{
		"wa_id":          &u.WAID,
		"user_id":        &u.UserID,
		"parent_user_id": &u.ParentUserID,
		"name":           &u.Name,
		"username":       &u.Username,
	}
}

// UnmarshalJSON puts the keys that have no member of their own into Other.
func (u *User) UnmarshalJSON(object []byte) error {
	var keys map[string]json.RawMessage
	if err := json.Unmarshal(object, &keys); err != nil {
		return fmt.Errorf("user: %w", err)
	}
	*u = User{}
	for key, member := range u.namedKeys() {
		value, ok := keys[key]
		if !ok {
			continue
		}
		if err := json.Unmarshal(value, member); err != nil {
			return fmt.Errorf("user.%s: %w", key, err)
		}
		delete(keys, key)
	}
	if len(keys) > 0 {
		u.Other = keys
	}
	return nil
}

// MarshalJSON writes the keys of Other beside the rest.
func (u User) MarshalJSON() ([]byte, error) {
	keys := map[string]json.RawMessage{}
	maps.Copy(keys, u.Other)
	for key, member := range u.namedKeys() {
		if *member != "" {
			keys[key], _ = json.Marshal(*member) // a string always encodes
		}
	}
	return json.Marshal(keys)
}
