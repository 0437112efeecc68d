package schemas

// AccountUpdate is a change in an account's standing, partners or prices. Its event decides which keys it has.
type AccountUpdate struct {
	// Such as ACCOUNT_RESTRICTION, ACCOUNT_VIOLATION, DISABLED_UPDATE, PARTNER_ADDED or ACCOUNT_DELETED.
	Event string `json:"event,omitzero"`
	// The number concerned.
	PhoneNumber string `json:"phone_number,omitzero"`
	// The business's primary country.
	Country string `json:"country,omitzero"`
	// The account, when the news is for a partner.
	WABAInfo WABAInfo `json:"waba_info,omitzero"`
	// A ban or its lifting.
	BanInfo BanInfo `json:"ban_info,omitzero"`
	// A breach of policy.
	ViolationInfo ViolationInfo `json:"violation_info,omitzero"`
	// What the account may not do.
	RestrictionInfo []Restriction `json:"restriction_info,omitzero"`
	// Why the WhatsApp Business app was disconnected.
	DisconnectionInfo DisconnectionInfo `json:"disconnection_info,omitzero"`
	// A new pricing tier.
	VolumeTierInfo VolumeTierInfo `json:"volume_tier_info,omitzero"`
	// When international authentication rates begin.
	AuthInternationalRateEligibility RateEligibility `json:"auth_international_rate_eligibility,omitzero"`
	// The result of a partner-led verification.
	PartnerClientCertificationInfo Certification `json:"partner_client_certification_info,omitzero"`
	// A business that needs one.
	PartnerClientCertificationNeededInfo Certification `json:"partner_client_certification_needed_info,omitzero"`
}

// WABAInfo is an account as its partner sees it.
type WABAInfo struct {
	// The account.
	WABAID string `json:"waba_id,omitzero"`
	// The business portfolio that owns it.
	OwnerBusinessID string `json:"owner_business_id,omitzero"`
	// The partner's app.
	PartnerAppID string `json:"partner_app_id,omitzero"`
	// The multi-partner solution.
	SolutionID string `json:"solution_id,omitzero"`
	// The portfolios of that solution's partners.
	SolutionPartnerBusinessIDs []Scalar `json:"solution_partner_business_ids,omitzero"`
	// The linked ad account.
	AdAccountID string `json:"ad_account_id,omitzero"`
	// The same, under another name.
	AdAccountLinked Scalar `json:"ad_account_linked,omitzero"`
}

// BanInfo is the state of a ban.
type BanInfo struct {
	// SCHEDULE_FOR_DISABLE, DISABLE or REINSTATE.
	WABABanState string `json:"waba_ban_state,omitzero"`
	// A date in English words, not a Unix time.
	WABABanDate string `json:"waba_ban_date,omitzero"`
}

// ViolationInfo is a breach of policy.
type ViolationInfo struct {
	// The policy that was broken.
	ViolationType string `json:"violation_type,omitzero"`
	// What to do about it.
	Remediation string `json:"remediation,omitzero"`
}

// Restriction is something that an account may not do for a time.
type Restriction struct {
	// What is restricted.
	RestrictionType string `json:"restriction_type,omitzero"`
	// When the restriction ends.
	Expiration Timestamp `json:"expiration,omitzero"`
	// What to do about it.
	Remediation string `json:"remediation,omitzero"`
}

// DisconnectionInfo is the cause of a disconnection.
type DisconnectionInfo struct {
	// Why it happened.
	Reason string `json:"reason,omitzero"`
	// Who caused it.
	InitiatedBy string `json:"initiated_by,omitzero"`
}

// VolumeTierInfo is a pricing tier that an account has reached.
type VolumeTierInfo struct {
	// The tier's bounds.
	Tier string `json:"tier,omitzero"`
	// The sort of message that it covers.
	PricingCategory string `json:"pricing_category,omitzero"`
	// The market that it covers.
	Region string `json:"region,omitzero"`
	// The month that it covers.
	EffectiveMonth string `json:"effective_month,omitzero"`
	// When it was reached. Of several events for one tier, the earliest counts.
	TierUpdateTime Timestamp `json:"tier_update_time,omitzero"`
}

// RateEligibility is the start of international authentication rates.
type RateEligibility struct {
	// When they begin.
	StartTime Timestamp `json:"start_time,omitzero"`
	// Countries where they begin at another time.
	ExceptionCountries []CountryStart `json:"exception_countries,omitzero"`
}

// CountryStart is the start of a rate in one country.
type CountryStart struct {
	// The country's two-letter code.
	CountryCode string `json:"country_code,omitzero"`
	// When the rate begins there.
	StartTime Timestamp `json:"start_time,omitzero"`
}

// Certification is the verification of a business by its partner.
type Certification struct {
	// The business's portfolio.
	ClientBusinessID string `json:"client_business_id,omitzero"`
	// The outcome.
	Status string `json:"status,omitzero"`
	// Why it was refused.
	RejectionReasons []string `json:"rejection_reasons,omitzero"`
}
