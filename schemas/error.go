package schemas

// Error is a failure that WhatsApp or a reseller reports. It is data, not a Go error.
type Error struct {
	// WhatsApp's error code.
	Code int `json:"code,omitzero"`
	// The error's short name.
	Title string `json:"title,omitzero"`
	// Usually the title again.
	Message string `json:"message,omitzero"`
	// More about this occurrence.
	ErrorData ErrorData `json:"error_data,omitzero"`
	// Where the code is documented.
	Href string `json:"href,omitzero"`
}

// ErrorData is the particulars of an error.
type ErrorData struct {
	// The cause in words.
	Details string `json:"details,omitzero"`
}
