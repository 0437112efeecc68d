package normalize

import (
	"iter"
	"slices"
	"strconv"

	"github.com/wabridge/wabridge/bridge/internal/fit"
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
	"entry_id", "entry_time", "contacts", "metadata", "phase", "chunk_order", "progress", "thread_id", "context", "threads", "unfit",
}

// Extras holds what the levels around an item have that no other member of its event carries.
type Extras struct {
	text tape.Members
	// fitter's Unfit has, level by level like text, what did not fit.
	fitter fit.Fitter
	levels []level
	taken  map[string]bool

	renamed  int
	repeated int
	omitted  bool
	// metRepeat says that a value lost a member to a repeated key.
	metRepeat bool
}

type level struct {
	name              string
	start, unfitStart int
	keys              []string
	written           bool
}

func (x *Extras) reset() { x.renamed, x.repeated, x.omitted, x.metRepeat = 0, 0, false, false }

// Open starts a level inside the open ones. Its name sets apart a key that is already in use.
func (x *Extras) Open(name string) {
	x.levels = append(x.levels, level{name: name, start: len(x.text), unfitStart: len(x.fitter.Unfit)})
}

// Close ends the innermost level.
func (x *Extras) Close() {
	last := x.levels[len(x.levels)-1]
	for _, key := range last.keys {
		delete(x.taken, key)
	}
	x.text, x.fitter.Unfit, x.levels = x.text[:last.start], x.fitter.Unfit[:last.unfitStart], x.levels[:len(x.levels)-1]
}

// Set adds a value, if there is one, under one of the reserved names.
func (x *Extras) Set(name string, value tape.Value) {
	if value.Kind() != tape.Absent {
		x.text = x.fitter.Extra(x.text, name, value)
		x.metRepeat = x.metRepeat || value.HoldsRepeat()
	}
}

// SetList adds the elements, if there are any, under one of the reserved names.
func (x *Extras) SetList(name string, elements iter.Seq[tape.Value]) {
	isEmpty := true
	for element := range elements {
		isEmpty, x.metRepeat = false, x.metRepeat || element.HoldsRepeat()
	}
	if !isEmpty {
		x.text = x.fitter.ExtraList(x.text, name, elements)
	}
}

// SetText adds a string under one of the reserved names.
func (x *Extras) SetText(name string, text tape.Text) { x.text = x.text.Text(name, text) }

// Keep adds a member under its own key, or with the level's name before it if that key is in use.
func (x *Extras) Keep(member tape.Value) {
	current := &x.levels[len(x.levels)-1]
	if len(x.text)-current.start+len(x.fitter.Unfit)-current.unfitStart > maxExtras+2 {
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
	x.Set(key, member)
}

// KeepAllBut keeps every member of an object but those that the events carry.
func (x *Extras) KeepAllBut(object tape.Value, carried ...tape.Value) {
	for member := range object.Children() {
		if !slices.Contains(carried, member) {
			x.Keep(member)
		}
	}
}

func (x *Extras) inUse(key string) bool { return x.taken[key] || slices.Contains(reservedExtras, key) }

// appendTo also writes, and empties, what the event's own fitter has moved.
func (x *Extras) appendTo(event tape.Members, entryTime tape.Value, own *fit.Fitter) tape.Members {
	if len(x.text)+len(x.fitter.Unfit)+len(own.Unfit) == 0 && !entryTime.Exists() {
		return event
	}
	without := len(event)
	event = append(event.Key("extras"), '{')
	empty, ownUnfit := len(event), len(own.Unfit)
	if entryTime.Exists() {
		event, x.metRepeat = own.Extra(event, "entry_time", entryTime), x.metRepeat || entryTime.HoldsRepeat()
	}
	for i := range x.levels {
		members, unfit := x.ofLevel(i)
		if x.isDue(&x.levels[i], len(members)+len(unfit), len(event)-empty+len(own.Unfit)-ownUnfit) {
			event, own.Unfit = event.Join(members), own.Unfit.Join(unfit)
		}
	}
	event, own.Unfit = event.Object("unfit", own.Unfit), own.Unfit[:0]
	if len(event) == empty {
		return event[:without]
	}
	return append(event, '}')
}

func (x *Extras) ofLevel(i int) (members, unfit tape.Members) {
	members, unfit = x.text, x.fitter.Unfit
	if i+1 < len(x.levels) {
		members, unfit = members[:x.levels[i+1].start], unfit[:x.levels[i+1].unfitStart]
	}
	return members.From(x.levels[i].start), unfit.From(x.levels[i].unfitStart)
}

// isDue reports whether the event being written should carry a level of that size.
func (x *Extras) isDue(current *level, size, alreadyWritten int) bool {
	switch {
	case alreadyWritten+size > maxExtras:
		x.omitted = x.omitted || !current.written
		return false
	case current.written && size > alwaysRepeated:
		if x.repeated+size > repeatBudget {
			return false
		}
		x.repeated += size
	}
	current.written = true
	return true
}
