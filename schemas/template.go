package schemas

// TemplateRef is the template that an update is about.
type TemplateRef struct {
	// The template's ID. YCloud may leave it out.
	TemplateID string `json:"message_template_id,omitzero"`
	// The template's name.
	TemplateName string `json:"message_template_name,omitzero"`
	// Its language, as en_US or en-US.
	TemplateLanguage string `json:"message_template_language,omitzero"`
}

// TemplateStatusUpdate is a change in whether a template may be sent.
type TemplateStatusUpdate struct {
	TemplateRef

	// Such as APPROVED, REJECTED, PAUSED, DISABLED or PENDING_DELETION.
	Event string `json:"event,omitzero"`
	// Why it was rejected, such as INVALID_FORMAT; else null or NONE.
	Reason string `json:"reason,omitzero"`
	// MARKETING, UTILITY or AUTHENTICATION.
	TemplateCategory string `json:"message_template_category,omitzero"`
	// The rejection in words.
	RejectionInfo TemplateRejection `json:"rejection_info,omitzero"`
	// When it was disabled.
	DisableInfo TemplateDisabling `json:"disable_info,omitzero"`
	// More about a pause, or EnableX's remark.
	OtherInfo TemplateNote `json:"other_info,omitzero"`
}

// TemplateRejection is the explanation of a template's rejection.
type TemplateRejection struct {
	// What is wrong.
	Reason string `json:"reason,omitzero"`
	// How to mend it.
	Recommendation string `json:"recommendation,omitzero"`
}

// TemplateDisabling is the disabling of a template.
type TemplateDisabling struct {
	// When it took effect.
	DisableDate Timestamp `json:"disable_date,omitzero"`
}

// TemplateNote is a remark on a template's status.
type TemplateNote struct {
	// Such as FIRST_PAUSE or UNPAUSE.
	Title string `json:"title,omitzero"`
	// The remark.
	Description string `json:"description,omitzero"`
}

// TemplateQualityUpdate is a change in a template's quality score.
type TemplateQualityUpdate struct {
	TemplateRef

	// GREEN, YELLOW, RED or UNKNOWN.
	NewQualityScore string `json:"new_quality_score,omitzero"`
	// The score before.
	PreviousQualityScore string `json:"previous_quality_score,omitzero"`
}

// TemplateComponentsUpdate is a template's wording after an edit.
type TemplateComponentsUpdate struct {
	TemplateRef

	// The header.
	Title string `json:"message_template_title,omitzero"`
	// The body.
	Body string `json:"message_template_element,omitzero"`
	// The footer.
	Footer string `json:"message_template_footer,omitzero"`
	// The buttons.
	Buttons []TemplateButton `json:"message_template_buttons,omitzero"`
}

// TemplateButton is a button of a template.
type TemplateButton struct {
	// Such as QUICK_REPLY, URL or PHONE_NUMBER.
	Type string `json:"message_template_button_type,omitzero"`
	// Its label.
	Text string `json:"message_template_button_text,omitzero"`
	// The address that it opens.
	URL string `json:"message_template_button_url,omitzero"`
	// The number that it calls.
	PhoneNumber string `json:"message_template_button_phone_number,omitzero"`
}

// TemplateCategoryUpdate is a change of a template's category, or advance notice of one.
type TemplateCategoryUpdate struct {
	TemplateRef

	// The category that the template has now, also in a notice.
	NewCategory string `json:"new_category,omitzero"`
	// After a change, the category before it.
	PreviousCategory string `json:"previous_category,omitzero"`
	// In a notice, the category to come.
	CorrectCategory string `json:"correct_category,omitzero"`
	// In a notice, when the change is due.
	CategoryUpdateTimestamp Timestamp `json:"category_update_timestamp,omitzero"`
	// Whether the change can be or was appealed.
	CategoryAppealStatus string `json:"category_appeal_status,omitzero"`
}

// TemplateCategoryDetection is a finding that a template is in the wrong category.
type TemplateCategoryDetection struct {
	TemplateRef

	// The category that it has.
	Category string `json:"category,omitzero"`
	// The category that it should have.
	CorrectCategory string `json:"correct_category,omitzero"`
	// The same as category, as some senders name it.
	CurrentCategory string `json:"current_category,omitzero"`
	// The same as correct_category, as some senders name it.
	SuggestedCategory string `json:"suggested_category,omitzero"`
}
