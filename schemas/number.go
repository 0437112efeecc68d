package schemas

// PhoneNumberNameUpdate is the decision on a number's display name.
type PhoneNumberNameUpdate struct {
	// The business's number.
	DisplayPhoneNumber string `json:"display_phone_number,omitzero"`
	// APPROVED, REJECTED, PENDING or DEFERRED.
	Decision string `json:"decision,omitzero"`
	// The name that was asked for.
	RequestedVerifiedName string `json:"requested_verified_name,omitzero"`
	// Why it was refused; null or NONE if it was not.
	RejectionReason string `json:"rejection_reason,omitzero"`
}

// PhoneNumberQualityUpdate is a change in a number's quality, limit or throughput.
type PhoneNumberQualityUpdate struct {
	// The business's number.
	DisplayPhoneNumber string `json:"display_phone_number,omitzero"`
	// Such as ONBOARDING, THROUGHPUT_UPGRADE or FLAGGED.
	Event string `json:"event,omitzero"`
	// The messaging limit: a count, or a tier such as TIER_2K.
	MaxDailyConversationsPerBusiness Scalar `json:"max_daily_conversations_per_business,omitzero"`
	// The number's tier now. Meta is retiring this key.
	CurrentLimit string `json:"current_limit,omitzero"`
	// Its tier before. Meta is retiring this key.
	OldLimit string `json:"old_limit,omitzero"`
}

// BusinessUsernameUpdate is a change in a business's username.
type BusinessUsernameUpdate struct {
	// The business's number.
	DisplayPhoneNumber string `json:"display_phone_number,omitzero"`
	// The username, unless it was deleted.
	Username string `json:"username,omitzero"`
	// reserved, approved or deleted.
	Status string `json:"status,omitzero"`
}

// SecurityUpdate is a change in a number's two-step verification.
type SecurityUpdate struct {
	// The business's number.
	DisplayPhoneNumber string `json:"display_phone_number,omitzero"`
	// PIN_CHANGED, PIN_RESET_REQUEST or PIN_REQUEST_SUCCESS.
	Event string `json:"event,omitzero"`
	// The Meta user who asked for a reset.
	Requester Scalar `json:"requester,omitzero"`
}
