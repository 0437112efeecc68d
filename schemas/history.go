package schemas

// HistoryChunk is a part of a history sync that holds no messages, or the word that the sync is done.
type HistoryChunk struct {
	// Where the chunk stands in the sync.
	Metadata HistoryProgress `json:"metadata,omitzero"`
	// Chats without messages.
	Threads []Thread `json:"threads,omitzero"`
}

// HistoryProgress is the place of a chunk in a history sync.
type HistoryProgress struct {
	// 0 for the last day, 1 for up to 90 days ago, 2 for up to 180.
	Phase *int `json:"phase,omitzero"`
	// The chunk's number. Chunks arrive in any order.
	ChunkOrder *int `json:"chunk_order,omitzero"`
	// The percentage of the whole sync that is done.
	Progress *int `json:"progress,omitzero"`
}

// Thread is a past chat with one user.
type Thread struct {
	// The user's phone number or business-scoped ID.
	ID Scalar `json:"id,omitzero"`
	// The user's IDs.
	Context ThreadContext `json:"context,omitzero"`
}

// ThreadContext is the user of a past chat.
type ThreadContext struct {
	// The user's WhatsApp ID.
	WAID Scalar `json:"wa_id,omitzero"`
	// The user's business-scoped ID.
	UserID string `json:"user_id,omitzero"`
	// The user's parent ID.
	ParentUserID string `json:"parent_user_id,omitzero"`
	// The user's username.
	Username string `json:"username,omitzero"`
}
