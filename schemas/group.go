package schemas

// GroupUpdate is a change in a group's life, members, settings or standing.
type GroupUpdate struct {
	// Such as group_create, group_participants_add, group_settings_update or group_suspend.
	Type string `json:"type,omitzero"`
	// The group.
	GroupID string `json:"group_id,omitzero"`
	// When it changed.
	Timestamp Timestamp `json:"timestamp,omitzero"`
	// The API request that asked for the change.
	RequestID string `json:"request_id,omitzero"`
	// Why that request failed.
	Errors []Error `json:"errors,omitzero"`
	// A new group's name.
	Subject string `json:"subject,omitzero"`
	// A new group's description.
	Description string `json:"description,omitzero"`
	// The link by which people join.
	InviteLink string `json:"invite_link,omitzero"`
	// Whether joining needs approval.
	JoinApprovalMode string `json:"join_approval_mode,omitzero"`
	// How members came or went, such as invite_link.
	Reason string `json:"reason,omitzero"`
	// business or participant.
	InitiatedBy string `json:"initiated_by,omitzero"`
	// The ID of a request to join.
	JoinRequestID string `json:"join_request_id,omitzero"`
	// The WhatsApp ID of the user who asks to join.
	WAID string `json:"wa_id,omitzero"`
	// That user's business-scoped ID.
	UserID string `json:"user_id,omitzero"`
	// That user's parent ID.
	ParentUserID string `json:"parent_user_id,omitzero"`
	// That user's username.
	Username string `json:"username,omitzero"`
	// Who joined.
	AddedParticipants []Participant `json:"added_participants,omitzero"`
	// Who left or was removed.
	RemovedParticipants []Participant `json:"removed_participants,omitzero"`
	// For whom the change failed.
	FailedParticipants []Participant `json:"failed_participants,omitzero"`
	// The new picture.
	ProfilePicture GroupSetting `json:"profile_picture,omitzero"`
	// The new name.
	GroupSubject GroupSetting `json:"group_subject,omitzero"`
	// The new description.
	GroupDescription GroupSetting `json:"group_description,omitzero"`
}

// Participant is a member of a group.
type Participant struct {
	// The phone number as the API request gave it.
	Input Scalar `json:"input,omitzero"`
	// The member's WhatsApp ID.
	WAID string `json:"wa_id,omitzero"`
	// The member's business-scoped ID.
	UserID string `json:"user_id,omitzero"`
	// The member's parent ID.
	ParentUserID string `json:"parent_user_id,omitzero"`
	// The member's username.
	Username string `json:"username,omitzero"`
	// Why the change failed for this member.
	Errors []Error `json:"errors,omitzero"`
}

// GroupSetting is the outcome of changing one setting of a group.
type GroupSetting struct {
	// The name or description.
	Text string `json:"text,omitzero"`
	// The picture's media type.
	MIMEType string `json:"mime_type,omitzero"`
	// The picture's hash.
	SHA256 string `json:"sha256,omitzero"`
	// Whether the change was made.
	UpdateSuccessful *bool `json:"update_successful,omitzero"`
	// Why it was not.
	Errors []Error `json:"errors,omitzero"`
}
