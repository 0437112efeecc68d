package schemas

// ContactSync is a change in the address book of the WhatsApp Business app.
type ContactSync struct {
	// The key that holds the entry: contact.
	Type string `json:"type,omitzero"`
	// add, which also covers edits, or remove.
	Action string `json:"action,omitzero"`
	// The entry. A removed one has no names.
	Contact AddressBookEntry `json:"contact,omitzero"`
	// When it changed.
	Metadata ContactSyncMetadata `json:"metadata,omitzero"`
}

// AddressBookEntry is a user as the business saved them.
type AddressBookEntry struct {
	// The whole name.
	FullName string `json:"full_name,omitzero"`
	// The given name.
	FirstName string `json:"first_name,omitzero"`
	// The phone number.
	PhoneNumber string `json:"phone_number,omitzero"`
	// The business-scoped ID.
	UserID string `json:"user_id,omitzero"`
	// The parent ID.
	ParentUserID string `json:"parent_user_id,omitzero"`
	// The username.
	Username string `json:"username,omitzero"`
}

// ContactSyncMetadata is the circumstances of a change in the address book.
type ContactSyncMetadata struct {
	// When it happened. This one may be in milliseconds.
	Timestamp Timestamp `json:"timestamp,omitzero"`
}

// Contact is an entry of the list by which a webhook describes its users.
type Contact struct {
	// The user's WhatsApp ID.
	WAID Scalar `json:"wa_id,omitzero"`
	// The user's business-scoped ID.
	UserID string `json:"user_id,omitzero"`
	// The user's parent ID.
	ParentUserID string `json:"parent_user_id,omitzero"`
	// The hash of the user's identity key.
	IdentityKeyHash string `json:"identity_key_hash,omitzero"`
	// The user's country.
	CountryCode Scalar `json:"country_code,omitzero"`
	// How the user presents themself.
	Profile Profile `json:"profile,omitzero"`
}

// Profile is a user's public profile.
type Profile struct {
	// The name that the user chose.
	Name string `json:"name,omitzero"`
	// The username, with or without a leading @.
	Username string `json:"username,omitzero"`
}

// UserIDUpdate is news that users have new business-scoped IDs.
type UserIDUpdate struct {
	// One change for each user.
	Updates []UserIDChange `json:"user_id_update,omitzero"`
	// The users.
	Contacts []Contact `json:"contacts,omitzero"`
	// The business's number.
	Metadata BusinessNumber `json:"metadata,omitzero"`
}

// UserIDChange is the change of one user's IDs.
type UserIDChange struct {
	// The user's WhatsApp ID.
	WAID string `json:"wa_id,omitzero"`
	// The business-scoped ID. Here it is an object.
	UserID IDChange `json:"user_id,omitzero"`
	// The parent ID. Here it is an object.
	ParentUserID IDChange `json:"parent_user_id,omitzero"`
	// The change in words.
	Detail string `json:"detail,omitzero"`
	// When it happened.
	Timestamp Timestamp `json:"timestamp,omitzero"`
}

// IDChange is an ID before and after a change.
type IDChange struct {
	// The old ID.
	Previous string `json:"previous,omitzero"`
	// The new ID.
	Current string `json:"current,omitzero"`
}
