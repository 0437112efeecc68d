// Package secret finds the secrets of one setting in a variable or a file. It does no I/O.
//
// Whatever is taken for a secret lets its sender in. So text of several lines is read only in these forms,
// and refused in any other: JSON, a .env file, generated secrets, and plain words.
// No error or doubt shows any of the text.
package secret

// Setting is a setting that holds secrets.
type Setting struct {
	// Name lacks the prefix WABRIDGE_.
	Name   string
	IsList bool
}

// Reading is what a variable or a file gave. If it has no secrets, its doubts say why.
type Reading struct {
	Secrets []string
	Doubts  []Doubt
}

// Doubt is something that was probably not meant.
type Doubt struct {
	Text string
	// IsMissing tells that something else stands where a secret should be.
	IsMissing bool
}

func (r *Reading) warn(text string) {
	r.Doubts = append(r.Doubts, Doubt{Text: text})
}

// miss records that a place, such as "line 2", holds no secret. The reason is worded as [WhyMissing] words it.
func (r *Reading) miss(place, reason string) {
	r.Doubts = append(r.Doubts, Doubt{Text: place + " " + reason + ", so it is no secret", IsMissing: true})
}
