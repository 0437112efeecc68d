package normalize

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/wabridge/wabridge/bridge/internal/tape"
)

// Real IDs are at most 131 bytes. A longer one is not looked up, which bounds the cost of each look-up.
const maxUserID = 512

// Contacts is the look-up table of one change. It is sorted, since scanning it for each item would be quadratic.
type Contacts struct {
	lists []tape.Value
	count int
	// joinable has, in order, the contacts that an item could be joined with. The others take no memory.
	joinable         []contact
	byWAID, byUserID []contactKey
	// only is set when the change has one item and one contact.
	only  *contact
	items int
}

type contact struct {
	value tape.Value
	user  User
	used  bool
}

type contactKey struct {
	id tape.Text
	at int
}

func (c *Contacts) reset() {
	*c = Contacts{lists: c.lists[:0], joinable: c.joinable[:0], byWAID: c.byWAID[:0], byUserID: c.byUserID[:0]}
}

// Add takes an array of contacts.
func (c *Contacts) Add(list tape.Value) {
	c.lists, c.joinable = append(c.lists, list), slices.Grow(c.joinable, roomFor(list))
	for value := range list.Children() {
		c.count++
		user, readable := ReadContact(value)
		if !readable || c.count > 1 && len(user.WAID)+len(user.UserID) == 0 {
			continue
		}
		if len(user.WAID) > 0 {
			c.byWAID = append(c.byWAID, contactKey{user.WAID, len(c.joinable)})
		}
		if len(user.UserID) > 0 {
			c.byUserID = append(c.byUserID, contactKey{user.UserID, len(c.joinable)})
		}
		c.joinable = append(c.joinable, contact{value: value, user: user})
	}
}

// Walk visits the items of one change in order. It may be called twice, and must then do the same.
type Walk func(visit func(Item))

// WriteAll writes the items of a walk, each joined with its contact.
// Contacts of no item go to the extras of every event, so they must be known before the first is written.
func (w *Writer) WriteAll(walk Walk) {
	c := &w.Contacts
	w.Extras.Open("value")
	defer w.Extras.Close()
	if c.count > 0 {
		c.match(walk, w.markContact)
		w.Extras.Set("contacts", c.unused())
	}
	walk(w.writeWithContact)
}

func (w *Writer) join(item Item) {
	if found := w.Contacts.find(&item.User); found != nil {
		item.User = found.user.Or(item.User)
	}
	w.Write(&item)
}

func (c *Contacts) mark(item Item) {
	c.items++
	if found := c.find(&item.User); found != nil {
		found.used = true
	}
}

func (c *Contacts) match(walk Walk, mark func(Item)) {
	slices.SortFunc(c.byWAID, compareKeys)
	slices.SortFunc(c.byUserID, compareKeys)
	walk(mark)
	if c.items == 1 && c.count == 1 && len(c.joinable) == 1 {
		// The number that was dialled is not always the wa_id.
		c.only, c.joinable[0].used = &c.joinable[0], true
	}
}

func (c *Contacts) find(u *User) *contact {
	if c.only != nil {
		return c.only
	}
	if found := c.search(c.byUserID, u.UserID); found != nil {
		return found
	}
	return c.search(c.byWAID, u.WAID)
}

func (c *Contacts) search(index []contactKey, id tape.Text) *contact {
	if len(id) == 0 || len(id) > maxUserID {
		return nil
	}
	i, _ := slices.BinarySearchFunc(index, contactKey{id, -1}, compareKeys)
	if i == len(index) || !bytes.Equal(index[i].id, id) {
		return nil
	}
	return &c.joinable[index[i].at]
}

func compareKeys(a, b contactKey) int {
	return cmp.Or(bytes.Compare(a.id, b.id), a.at-b.at)
}

// unused gives the contacts that no event carries, as a JSON array, or nil.
func (c *Contacts) unused() []byte {
	var list []byte
	ahead := c.joinable
	for _, contacts := range c.lists {
		for value := range contacts.Children() {
			carried := false
			if len(ahead) > 0 && ahead[0].value == value {
				carried, ahead = ahead[0].used || c.repeatsUsed(&ahead[0]), ahead[1:]
			}
			if !carried {
				list = append(append(list, ','), value.Raw()...)
			}
		}
	}
	if list == nil {
		return nil
	}
	list[0] = '['
	return append(list, ']')
}

func (c *Contacts) repeatsUsed(each *contact) bool {
	first := c.find(&each.user)
	return first != nil && first.used && bytes.Equal(first.value.Raw(), each.value.Raw())
}
