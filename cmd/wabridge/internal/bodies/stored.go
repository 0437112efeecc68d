package bodies

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"regexp"
	"time"

	"github.com/wabridge/wabridge/schemas"
)

// storedPart is a dead letter or a raw record, as "wabridge tail --json" prints it.
type storedPart struct {
	DeliveryID string           `json:"delivery_id"`
	Provider   schemas.Provider `json:"provider"`
	Endpoint   string           `json:"endpoint"`
	ReceivedAt string           `json:"received_at"`
	Part       int              `json:"part"`
	Parts      int              `json:"parts"`
	// Body is a string as printed, but an object once someone has parsed it to edit it.
	Body       json.RawMessage `json:"body"`
	BodyBase64 []byte          `json:"body_base64"`
}

func (p storedPart) content() []byte {
	switch {
	case len(p.Body) == 0, string(p.Body) == "null":
		return p.BodyBase64
	case p.Body[0] == '"':
		return []byte(textOf(p.Body))
	}
	return p.Body
}

var endpointName = regexp.MustCompile(`^[\w.-]{0,64}$`)

func (o *opener) openStored(w wrapped) bool {
	const spoiled = "this looks like a line of 'wabridge tail --json', but "
	var p storedPart
	switch err := json.Unmarshal(w.Bytes, &p); {
	case err != nil:
		return o.refuse(w, spoiled+"cannot be read as one: "+err.Error())
	case !endpointName.MatchString(p.Endpoint):
		return o.refuse(w, spoiled+"its endpoint is not 1 to 64 letters, digits, dots, hyphens and underscores")
	case p.Parts > 1 && (p.Part < 1 || p.Part > p.Parts):
		return o.refuse(w, fmt.Sprintf("%sis part %d of %d", spoiled, p.Part, p.Parts))
	}
	receivedAt, _ := time.Parse(time.RFC3339, p.ReceivedAt) // without one, the body counts as received now
	w.Stored = Stored{Provider: p.Provider, Endpoint: p.Endpoint, ReceivedAt: receivedAt}
	if p.Parts <= 1 {
		return o.isRepeat(p) || o.openText(w, p.content())
	}
	if first, content, isWhole := o.join(w, p); isWhole {
		return o.openText(first, content)
	}
	return true
}

// joiner gathers the parts of deliveries, which may be interleaved or repeated.
type joiner struct {
	cuts    map[cutKey]*cut
	inOrder []*cut
	whole   map[string]bool
	seen    map[[sha256.Size]byte]bool
}

// isRepeat notices a delivery that is there both as a dead letter and as a raw record. An edited copy is no repeat.
func (j *joiner) isRepeat(p storedPart) bool {
	if j.seen == nil {
		j.seen = map[[sha256.Size]byte]bool{}
	}
	sum := sha256.Sum256(append([]byte(p.DeliveryID), p.content()...))
	wasSeen := j.seen[sum]
	j.seen[sum] = true
	return wasSeen
}

// cutKey has the count too, since a retry may have cut the same delivery in another way.
type cutKey struct {
	deliveryID string
	count      int
}

type cut struct {
	cutKey
	first wrapped
	parts map[int][]byte
}

func (j *joiner) join(w wrapped, p storedPart) (first wrapped, content []byte, isWhole bool) {
	if j.cuts == nil {
		j.cuts, j.whole = map[cutKey]*cut{}, map[string]bool{}
	}
	if j.whole[p.DeliveryID] {
		return w, nil, false
	}
	key, part := cutKey{p.DeliveryID, p.Parts}, p.content()
	c := j.cuts[key]
	if c == nil {
		c = &cut{cutKey: key, first: w, parts: map[int][]byte{}}
		j.cuts[key], j.inOrder = c, append(j.inOrder, c)
	}
	if earlier, isRepeat := c.parts[p.Part]; isRepeat && len(earlier) != len(part) {
		clear(c.parts) // they are of another cut
	}
	if c.parts[p.Part] = part; len(c.parts) < c.count {
		return w, nil, false
	}
	for number := 1; number <= c.count; number++ {
		content = append(content, c.parts[number]...)
	}
	c.parts, j.whole[p.DeliveryID] = nil, true
	return c.first, content, true
}

func (o *opener) reportMissingParts() bool {
	for _, c := range o.inOrder {
		if o.whole[c.deliveryID] {
			continue
		}
		if !o.refuse(c.first, fmt.Sprintf("the delivery %.64q lacks %s; give all its lines in one file", c.deliveryID, c.missing())) {
			return false
		}
	}
	return true
}

func (c *cut) missing() string {
	number := 1
	for _, has := c.parts[number]; has; _, has = c.parts[number] {
		number++
	}
	if more := c.count - len(c.parts) - 1; more > 0 {
		return fmt.Sprintf("part %d of %d, and %d more", number, c.count, more)
	}
	return fmt.Sprintf("part %d of %d", number, c.count)
}
