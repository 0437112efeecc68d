package schemas

// ContactCard is an address-book entry shared in a chat.
type ContactCard struct {
	// The person's name.
	Name CardName `json:"name,omitzero"`
	// Phone numbers.
	Phones []CardPhone `json:"phones,omitzero"`
	// Email addresses.
	Emails []CardEmail `json:"emails,omitzero"`
	// Postal addresses.
	Addresses []CardAddress `json:"addresses,omitzero"`
	// Websites.
	URLs []CardURL `json:"urls,omitzero"`
	// The place of work.
	Org CardOrg `json:"org,omitzero"`
	// As YYYY-MM-DD.
	Birthday string `json:"birthday,omitzero"`
	// contact_request if the user shared their own number when asked, else other.
	Origin string `json:"origin,omitzero"`
	// The whole card as a vCard.
	VCard string `json:"vcard,omitzero"`
}

// CardName is the name on a contact card.
type CardName struct {
	// The whole name, for display.
	FormattedName string `json:"formatted_name,omitzero"`
	// A title before the name.
	Prefix string `json:"prefix,omitzero"`
	// The given name.
	FirstName string `json:"first_name,omitzero"`
	// The middle name.
	MiddleName string `json:"middle_name,omitzero"`
	// The family name.
	LastName string `json:"last_name,omitzero"`
	// Letters after the name.
	Suffix string `json:"suffix,omitzero"`
}

// CardPhone is a phone number on a contact card.
type CardPhone struct {
	// The number as it was written.
	Phone string `json:"phone,omitzero"`
	// Its WhatsApp ID, if it has one.
	WAID string `json:"wa_id,omitzero"`
	// A free label, such as CELL.
	Type string `json:"type,omitzero"`
}

// CardEmail is an email address on a contact card.
type CardEmail struct {
	// The address.
	Email string `json:"email,omitzero"`
	// A free label, such as WORK.
	Type string `json:"type,omitzero"`
}

// CardAddress is a postal address on a contact card.
type CardAddress struct {
	// The street and house.
	Street string `json:"street,omitzero"`
	// The town.
	City string `json:"city,omitzero"`
	// The state or region.
	State string `json:"state,omitzero"`
	// The postal code.
	Zip Scalar `json:"zip,omitzero"`
	// The country's name.
	Country string `json:"country,omitzero"`
	// The country's two-letter code.
	CountryCode string `json:"country_code,omitzero"`
	// A free label, such as HOME.
	Type string `json:"type,omitzero"`
}

// CardURL is a website on a contact card.
type CardURL struct {
	// The address.
	URL string `json:"url,omitzero"`
	// A free label, such as WORK.
	Type string `json:"type,omitzero"`
}

// CardOrg is the place of work on a contact card.
type CardOrg struct {
	// The employer.
	Company string `json:"company,omitzero"`
	// The department.
	Department string `json:"department,omitzero"`
	// The job title.
	Title string `json:"title,omitzero"`
}
