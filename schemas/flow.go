package schemas

// FlowUpdate is a change in a flow's status or health. A user's answers come as a message instead.
type FlowUpdate struct {
	// Such as FLOW_STATUS_CHANGE, CLIENT_ERROR_RATE, ENDPOINT_ERROR_RATE, ENDPOINT_LATENCY or ENDPOINT_AVAILABILITY.
	Event string `json:"event,omitzero"`
	// The flow.
	FlowID string `json:"flow_id,omitzero"`
	// The news in words.
	Message string `json:"message,omitzero"`
	// A warning that the flow's version will expire.
	Warning string `json:"warning,omitzero"`
	// The status before, such as DRAFT.
	OldStatus string `json:"old_status,omitzero"`
	// The status now, such as PUBLISHED.
	NewStatus string `json:"new_status,omitzero"`
	// ACTIVATED or DEACTIVATED.
	AlertState string `json:"alert_state,omitzero"`
	// The level at which the alert is raised.
	Threshold float64 `json:"threshold,omitzero"`
	// The percentage of requests that failed.
	ErrorRate float64 `json:"error_rate,omitzero"`
	// The percentage of time for which the endpoint was up.
	Availability float64 `json:"availability,omitzero"`
	// The median latency, in milliseconds.
	P50Latency float64 `json:"p50_latency,omitzero"`
	// The 90th percentile of latency, in milliseconds.
	P90Latency float64 `json:"p90_latency,omitzero"`
	// How many requests were measured.
	RequestsCount int `json:"requests_count,omitzero"`
	// The failures by type.
	Errors []FlowErrorCount `json:"errors,omitzero"`
}

// FlowErrorCount is how often a flow failed in one way.
type FlowErrorCount struct {
	// The way.
	ErrorType string `json:"error_type,omitzero"`
	// Its share, as a percentage.
	ErrorRate float64 `json:"error_rate,omitzero"`
	// Its count.
	ErrorCount int `json:"error_count,omitzero"`
}
