package schemas

// AccountSettingsUpdate is a change of a number's settings.
type AccountSettingsUpdate struct {
	// The key that holds the settings.
	Type string `json:"type,omitzero"`
	// When they changed.
	Timestamp Timestamp `json:"timestamp,omitzero"`
	// The settings as they are now.
	PhoneNumberSettings PhoneNumberSettings `json:"phone_number_settings,omitzero"`
}

// PhoneNumberSettings is the settings of one number.
type PhoneNumberSettings struct {
	// The number's ID.
	PhoneNumberID string `json:"phone_number_id,omitzero"`
	// How it takes calls.
	Calling CallingSettings `json:"calling,omitzero"`
}

// CallingSettings is how a number takes calls.
type CallingSettings struct {
	// ENABLED or DISABLED.
	Status string `json:"status,omitzero"`
	// Whether users see a call button.
	CallIconVisibility string `json:"call_icon_visibility,omitzero"`
	// Whether callers are asked to allow a call back.
	CallbackPermissionStatus string `json:"callback_permission_status,omitzero"`
	// When calls are taken.
	CallHours CallHours `json:"call_hours,omitzero"`
	// Where calls are signalled, if not by webhook.
	SIP SIPSettings `json:"sip,omitzero"`
}

// CallHours is the times at which a number takes calls.
type CallHours struct {
	// ENABLED or DISABLED.
	Status string `json:"status,omitzero"`
	// The time zone of the hours.
	TimezoneID string `json:"timezone_id,omitzero"`
	// The usual week.
	WeeklyOperatingHours []OpeningHours `json:"weekly_operating_hours,omitzero"`
	// Exceptions to it.
	HolidaySchedule []HolidayHours `json:"holiday_schedule,omitzero"`
}

// OpeningHours is a span of a weekday.
type OpeningHours struct {
	// The day's English name, in capitals.
	DayOfWeek string `json:"day_of_week,omitzero"`
	// The start, as HHMM.
	OpenTime Scalar `json:"open_time,omitzero"`
	// The end, as HHMM.
	CloseTime Scalar `json:"close_time,omitzero"`
}

// HolidayHours is a span of one date.
type HolidayHours struct {
	// As YYYY-MM-DD.
	Date string `json:"date,omitzero"`
	// The start, as HHMM.
	StartTime Scalar `json:"start_time,omitzero"`
	// The end, as HHMM.
	EndTime Scalar `json:"end_time,omitzero"`
}

// SIPSettings is a number's use of SIP.
type SIPSettings struct {
	// ENABLED or DISABLED.
	Status string `json:"status,omitzero"`
	// The servers that get its calls.
	Servers []SIPServer `json:"servers,omitzero"`
}

// SIPServer is the address of a SIP server.
type SIPServer struct {
	// Its host.
	Hostname string `json:"hostname,omitzero"`
	// Its port.
	Port Scalar `json:"port,omitzero"`
}
