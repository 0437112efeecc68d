package normalize

import (
	"slices"
	"strconv"

	"github.com/wabridge/wabridge/bridge/internal/tape"
)

const (
	// Extras go on every event that they surround, which is quadratic if both are many. So once a delivery
	// has spent repeatBudget on copies, a level larger than alwaysRepeated goes on its first event only.
	repeatBudget   = 1 << 20
	alwaysRepeated = 256
	// Extras past this size would make an innocent event too large for a record. The dead letter has them.
	maxExtras = 900 << 10
)

// reservedExtras have a documented meaning, so a sender's own key of the same name is renamed.
var reservedExtras = []string{
	"entry_id", "entry_time", "contacts", "metadata", "phase", "chunk_order", "progress", "thread_id", "context", "threads",
}

// Extras holds what the levels around an item have that no other member of its event carries.
type Extras struct {
	text   tape.Members
	levels []level
	taken  map[string]bool

	renamed  int
	repeated int
	omitted  bool
}

type level struct {
	name    string
	start   int
	keys    []string
	written bool
}

func (x *Extras) reset() { x.renamed, x.repeated, x.omitted = 0, 0, false }

// Open starts a level inside the open ones. Its name sets apart a key that is already in use.
func (x *Extras) Open(name string) {
	x.levels = append(x.levels, level{name: name, start: len(x.text)})
}

// Close ends the innermost level.
func (x *Extras) Close() {
	last := x.levels[len(x.levels)-1]
	for _, key := range last.keys {
		delete(x.taken, key)
	}
	x.text, x.levels = x.text[:last.start], x.levels[:len(x.levels)-1]
}

// Set adds JSON under one of the reserved names.
func (x *Extras) Set(name string, json []byte) {
	if len(json) > 0 {
		x.text = append(x.text.Key(name), json...)
	}
}

// SetText adds a string under one of the reserved names.
func (x *Extras) SetText(name string, text tape.Text) { x.text = x.text.Text(name, text) }

// Keep adds a member under its own key, or with the level's name before it if that key is in use.
func (x *Extras) Keep(member tape.Value) {
	current := &x.levels[len(x.levels)-1]
	if len(x.text)-current.start > maxExtras+1 {
		return // no event will carry this level, and its keys would only take memory
	}
	key := string(member.Key())
	if x.inUse(key) {
		key = current.name + "_" + key
	}
	for stem := key; x.inUse(key); {
		x.renamed++
		key = stem + "_" + strconv.Itoa(x.renamed)
	}
	if x.taken == nil {
		x.taken = map[string]bool{}
	}
	x.taken[key], current.keys = true, append(current.keys, key)
	x.Set(key, member.Raw())
}

func (x *Extras) inUse(key string) bool { return x.taken[key] || slices.Contains(reservedExtras, key) }

func (x *Extras) appendTo(event tape.Members, entryTime tape.Value) tape.Members {
	if len(x.text) == 0 && !entryTime.Exists() {
		return event
	}
	without := len(event)
	event = append(event.Key("extras"), '{')
	empty := len(event)
	event = event.Copy("entry_time", entryTime)
	for i := range x.levels {
		if members := x.due(i, len(event)-empty); len(members) > 0 {
			if len(event) > empty {
				event = append(event, ',')
			}
			event = append(event, members...)
		}
	}
	if len(event) == empty {
		return event[:without]
	}
	return append(event, '}')
}

// due gives the members of level i if the event being written should carry them.
func (x *Extras) due(i, alreadyWritten int) []byte {
	current, end := &x.levels[i], len(x.text)
	if i+1 < len(x.levels) {
		end = x.levels[i+1].start
	}
	members := x.text[current.start:end]
	if len(members) > 0 && members[0] == ',' {
		members = members[1:]
	}
	switch {
	case alreadyWritten+len(members) > maxExtras:
		x.omitted = x.omitted || !current.written
		return nil
	case current.written && len(members) > alwaysRepeated:
		if x.repeated+len(members) > repeatBudget {
			return nil
		}
		x.repeated += len(members)
	}
	current.written = true
	return members
}
