package normalize

import (
	"bytes"
	"hash/maphash"
	"math/bits"
	"slices"

	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

// Real IDs are at most 131 bytes. A longer one is not looked up, which bounds the cost of each look-up.
const maxUserID = 512

// usualContact is more bytes than a real contact has.
const usualContact = 1 << 10

// contactTable is the look-up table of one change, since scanning the contacts for each item would be quadratic.
type contactTable struct {
	lists []tape.Value
	count int
	// joinable has, in order, the contacts that an item could be joined with. The others take no memory.
	joinable         []contact
	byWAID, byUserID contactIndex
	// only is set when the change has one item and one contact.
	only  *contact
	items int
}

type contact struct {
	value tape.Value
	// large is set for one that would cost too much to read again for each item.
	large *User
	used  bool
}

func (c *contact) user() User {
	if c.large != nil {
		return *c.large
	}
	user, _ := ReadContact(c.value)
	return user
}

// contactIndex is a hash table of IDs. A map would need a string made of each.
type contactIndex struct {
	keys []contactKey
	// slots has places in keys, from 1.
	slots []int32
}

type contactKey struct {
	id tape.Text
	at int
}

var contactSeed = maphash.MakeSeed()

func (x *contactIndex) add(id tape.Text, at int) {
	if len(id) > 0 && len(id) <= maxUserID {
		x.keys = append(x.keys, contactKey{id, at})
	}
}

// build keeps the first contact of each ID.
func (x *contactIndex) build() {
	size := 2 << bits.Len(uint(len(x.keys)))
	x.slots = slices.Grow(x.slots[:0], size)[:size]
	clear(x.slots)
	for i, key := range x.keys {
		if slot := x.slotOf(key.id); *slot == 0 {
			*slot = int32(i + 1)
		}
	}
}

// slotOf gives the slot that has the ID, or else the free one that would.
func (x *contactIndex) slotOf(id tape.Text) *int32 {
	for i := maphash.Bytes(contactSeed, id); ; i++ {
		if slot := &x.slots[i&uint64(len(x.slots)-1)]; *slot == 0 || bytes.Equal(x.keys[*slot-1].id, id) {
			return slot
		}
	}
}

func (c *contactTable) reset() {
	*c = contactTable{
		lists: c.lists[:0], joinable: c.joinable[:0],
		byWAID: contactIndex{c.byWAID.keys[:0], c.byWAID.slots[:0]}, byUserID: contactIndex{c.byUserID.keys[:0], c.byUserID.slots[:0]},
	}
}

// AddContacts takes an array of contacts for the items of this run.
func (w *Writer) AddContacts(list tape.Value) {
	c := &w.contacts
	c.lists = append(c.lists, list)
	for value := range list.Children() {
		c.count++
		user, readable := ReadContact(value)
		if !readable || c.count > 1 && !user.hasID() || w.IsBusiness(user.WAID) {
			continue
		}
		c.byWAID.add(user.WAID, len(c.joinable))
		c.byUserID.add(user.UserID, len(c.joinable))
		joinable := contact{value: value}
		if len(value.Raw()) > usualContact {
			joinable.large = new(user)
		}
		c.joinable = append(c.joinable, joinable)
	}
}

// Walk visits the items of one change in order. It may be called twice, and must then do the same.
type Walk func(visit func(Item))

// WriteAll writes the items of a walk, each joined with its contact.
// Contacts of no item go to the extras of every event, so they must be known before the first is written.
func (w *Writer) WriteAll(walk Walk) {
	c := &w.contacts
	w.Extras.Open("value")
	defer w.Extras.Close()
	if c.count > 0 {
		c.match(walk, w.markContact)
		if c.hasUnused() {
			w.Extras.SetList("contacts", c.unused)
		}
	}
	walk(w.writeWithContact)
}

func (w *Writer) join(item Item) {
	if found := w.contacts.find(&item.User); found != nil && item.Kind != schemas.KindChange {
		item.User = found.user().Or(item.User)
	}
	w.Write(&item)
}

func (c *contactTable) mark(item Item) {
	if item.Kind == schemas.KindChange {
		return // it is about no user
	}
	if !item.Call.Exists() {
		c.items++
	}
	if found := c.find(&item.User); found != nil {
		found.used = true
	}
}

func (c *contactTable) match(walk Walk, mark func(Item)) {
	c.byWAID.build()
	c.byUserID.build()
	walk(mark)
	if c.items == 1 && c.count == 1 && len(c.joinable) == 1 {
		// The number that was dialled is not always the wa_id.
		c.only, c.joinable[0].used = &c.joinable[0], true
	}
}

func (c *contactTable) find(u *User) *contact {
	if c.only != nil {
		return c.only
	}
	if found := c.search(&c.byUserID, u.UserID); found != nil {
		return found
	}
	return c.search(&c.byWAID, u.WAID)
}

func (c *contactTable) search(index *contactIndex, id tape.Text) *contact {
	if len(id) == 0 || len(id) > maxUserID || len(index.slots) == 0 {
		return nil
	}
	if slot := *index.slotOf(id); slot != 0 {
		return &c.joinable[index.keys[slot-1].at]
	}
	return nil
}

// hasUnused is false where each contact has its item, which spares the usual body a walk.
func (c *contactTable) hasUnused() bool {
	return len(c.joinable) < c.count || slices.ContainsFunc(c.joinable, func(each contact) bool { return !each.used })
}

// unused walks the contacts that no event carries.
func (c *contactTable) unused(yield func(tape.Value) bool) {
	ahead := c.joinable
	for _, contacts := range c.lists {
		for value := range contacts.Children() {
			carried := false
			if len(ahead) > 0 && ahead[0].value == value {
				carried, ahead = ahead[0].used || c.repeatsUsed(&ahead[0]), ahead[1:]
			}
			if !carried && !yield(value) {
				return
			}
		}
	}
}

func (c *contactTable) repeatsUsed(each *contact) bool {
	user := each.user()
	first := c.find(&user)
	return first != nil && first.used && bytes.Equal(first.value.Raw(), each.value.Raw())
}
