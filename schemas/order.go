package schemas

import "encoding/json"

// Order is a cart of products from a catalog.
type Order struct {
	// The catalog.
	CatalogID string `json:"catalog_id,omitzero"`
	// The user's note.
	Text string `json:"text,omitzero"`
	// The lines of the cart.
	ProductItems []OrderItem `json:"product_items,omitzero"`
}

// OrderItem is one line of a cart.
type OrderItem struct {
	// The business's own ID for the product.
	ProductRetailerID string `json:"product_retailer_id,omitzero"`
	// How many.
	Quantity int `json:"quantity,omitzero"`
	// The price of one, with its digits as sent.
	ItemPrice json.Number `json:"item_price,omitzero"`
	// The currency's three-letter code.
	Currency string `json:"currency,omitzero"`
}

// ReferredProduct is a product in a catalog.
type ReferredProduct struct {
	// The catalog.
	CatalogID string `json:"catalog_id,omitzero"`
	// The business's own ID for the product.
	ProductRetailerID string `json:"product_retailer_id,omitzero"`
}
