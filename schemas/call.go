package schemas

import "encoding/json"

// Call is a step in the life of a voice call.
type Call struct {
	// The call's ID, a wacid.
	ID string `json:"id,omitzero"`
	// connect, terminate, call_created, call_recording_available or call_transcription_available.
	Event string `json:"event,omitzero"`
	// When the step happened.
	Timestamp Timestamp `json:"timestamp,omitzero"`
	// USER_INITIATED or BUSINESS_INITIATED.
	Direction string `json:"direction,omitzero"`
	// The caller's phone number.
	From string `json:"from,omitzero"`
	// The calling user's business-scoped ID.
	FromUserID string `json:"from_user_id,omitzero"`
	// The calling user's parent ID.
	FromParentUserID string `json:"from_parent_user_id,omitzero"`
	// The number that was called.
	To string `json:"to,omitzero"`
	// The called user's business-scoped ID.
	ToUserID string `json:"to_user_id,omitzero"`
	// The called user's parent ID.
	ToParentUserID string `json:"to_parent_user_id,omitzero"`
	// On connect, the offer or answer.
	Session CallSession `json:"session,omitzero"`
	// On connect, the transport's details, as sent.
	Connection json.RawMessage `json:"connection,omitzero"`
	// On terminate, COMPLETED or FAILED, in either letter case.
	Status string `json:"status,omitzero"`
	// On terminate, when the call was picked up.
	StartTime Timestamp `json:"start_time,omitzero"`
	// On terminate, when it ended.
	EndTime Timestamp `json:"end_time,omitzero"`
	// On terminate, its length in seconds.
	Duration int `json:"duration,omitzero"`
	// Why it failed. An error may come as an event of its own instead.
	Errors []Error `json:"errors,omitzero"`
	// The reference that the business attached to the call.
	BizOpaqueCallbackData string `json:"biz_opaque_callback_data,omitzero"`
	// The value in the link that started the call.
	DeeplinkPayload string `json:"deeplink_payload,omitzero"`
	// The value on the button that started the call.
	CTAPayload string `json:"cta_payload,omitzero"`
	// The recording, once it is ready.
	CallRecording CallRecording `json:"call_recording,omitzero"`
	// The transcript, once it is ready.
	CallTranscript CallTranscript `json:"call_transcript,omitzero"`
}

// CallSession is one side's description of a call's media.
type CallSession struct {
	// offer or answer.
	SDPType string `json:"sdp_type,omitzero"`
	// The description, in the Session Description Protocol.
	SDP string `json:"sdp,omitzero"`
}

// CallRecording is the recording of a call.
type CallRecording struct {
	// The key that holds the file.
	Type string `json:"type,omitzero"`
	// The sound file.
	Audio Media `json:"audio,omitzero"`
}

// CallTranscript is the transcript of a call.
type CallTranscript struct {
	// The file.
	Document Media `json:"document,omitzero"`
}
