package schemas

// AccountAlert is a notice about an account's limits, profile or official status.
type AccountAlert struct {
	// What the alert is about, such as BUSINESS or PHONE_NUMBER.
	EntityType string `json:"entity_type,omitzero"`
	// That thing's ID.
	EntityID string `json:"entity_id,omitzero"`
	// The alert. The dashboard's test puts these keys one level up instead.
	AlertInfo Alert `json:"alert_info,omitzero"`

	Alert
}

// Alert is the substance of an account alert.
type Alert struct {
	// What happened.
	AlertType string `json:"alert_type,omitzero"`
	// CRITICAL, WARNING or INFORMATIONAL.
	AlertSeverity string `json:"alert_severity,omitzero"`
	// Whether it still applies.
	AlertStatus string `json:"alert_status,omitzero"`
	// The alert in words.
	AlertDescription string `json:"alert_description,omitzero"`
}

// AccountReviewUpdate is the result of a policy review of an account.
type AccountReviewUpdate struct {
	// APPROVED, REJECTED, PENDING or DEFERRED.
	Decision string `json:"decision,omitzero"`
}

// BusinessCapabilityUpdate is a change in a business's limits.
type BusinessCapabilityUpdate struct {
	// The messaging limit: a count, or a tier such as TIER_2K.
	MaxDailyConversationsPerBusiness Scalar `json:"max_daily_conversations_per_business,omitzero"`
	// Its older form, where -1 means no limit.
	MaxDailyConversationPerPhone Scalar `json:"max_daily_conversation_per_phone,omitzero"`
	// How many numbers the portfolio may have.
	MaxPhoneNumbersPerBusiness int `json:"max_phone_numbers_per_business,omitzero"`
	// How many numbers an account may have.
	MaxPhoneNumbersPerWABA int `json:"max_phone_numbers_per_waba,omitzero"`
}

// PartnerSolutionUpdate is a change in a multi-partner solution.
type PartnerSolutionUpdate struct {
	// SOLUTION_CREATED or SOLUTION_UPDATED.
	Event string `json:"event,omitzero"`
	// The solution.
	SolutionID string `json:"solution_id,omitzero"`
	// Such as DRAFT, INITIATED, ACTIVE or DEACTIVATED.
	SolutionStatus string `json:"solution_status,omitzero"`
}
