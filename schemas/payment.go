package schemas

import "encoding/json"

// Payment is a user's payment for an order.
type Payment struct {
	// The business's reference for the order.
	ReferenceID string `json:"reference_id,omitzero"`
	// The order's total.
	Amount Amount `json:"amount,omitzero"`
	// The currency's three-letter code.
	Currency string `json:"currency,omitzero"`
	// The latest attempt to pay.
	Transaction Transaction `json:"transaction,omitzero"`
	// Money given back.
	Refunds []Refund `json:"refunds,omitzero"`
}

// Amount is a sum of money: value divided by offset.
type Amount struct {
	// The sum in the smallest unit.
	Value int64 `json:"value,omitzero"`
	// How many of those make a whole unit.
	Offset int64 `json:"offset,omitzero"`
}

// Transaction is one attempt to pay.
type Transaction struct {
	// The gateway's ID for the order.
	ID string `json:"id,omitzero"`
	// The gateway's ID for this attempt.
	PGTransactionID string `json:"pg_transaction_id,omitzero"`
	// The gateway's name.
	Type string `json:"type,omitzero"`
	// pending, success or failed.
	Status string `json:"status,omitzero"`
	// The sum.
	Amount Amount `json:"amount,omitzero"`
	// The currency's three-letter code.
	Currency string `json:"currency,omitzero"`
	// How the user paid.
	Method PaymentMethod `json:"method,omitzero"`
	// The gateway's reason for a failure, as sent.
	Error json.RawMessage `json:"error,omitzero"`
	// When the attempt began.
	CreatedTimestamp Timestamp `json:"created_timestamp,omitzero"`
	// When it last changed.
	UpdatedTimestamp Timestamp `json:"updated_timestamp,omitzero"`
}

// PaymentMethod is a way to pay.
type PaymentMethod struct {
	// Such as upi or card.
	Type string `json:"type,omitzero"`
}

// Refund is money given back to a user.
type Refund struct {
	// The gateway's ID for the refund.
	ID string `json:"id,omitzero"`
	// How far it has come.
	Status string `json:"status,omitzero"`
	// The sum.
	Amount Amount `json:"amount,omitzero"`
	// When it began.
	CreatedTimestamp Timestamp `json:"created_timestamp,omitzero"`
	// When it last changed.
	UpdatedTimestamp Timestamp `json:"updated_timestamp,omitzero"`
}

// PaymentConfigurationUpdate is a change in the link between an account and a payment gateway.
type PaymentConfigurationUpdate struct {
	// The name by which orders refer to the configuration.
	ConfigurationName string `json:"configuration_name,omitzero"`
	// The gateway.
	ProviderName string `json:"provider_name,omitzero"`
	// The merchant's account at the gateway.
	ProviderMID string `json:"provider_mid,omitzero"`
	// Such as Active, Needs Connecting or Needs Testing.
	Status string `json:"status,omitzero"`
	// When the configuration was made.
	CreatedTimestamp Timestamp `json:"created_timestamp,omitzero"`
	// When it last changed.
	UpdatedTimestamp Timestamp `json:"updated_timestamp,omitzero"`
}
