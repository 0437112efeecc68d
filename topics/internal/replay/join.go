package replay

import (
	"container/list"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// joinMemory is how many unfinished deliveries are waited for, and at least how many finished ones are remembered.
const joinMemory = 20_000

// storedPart is where a part is. Its bytes are fetched again once all parts are found, so waiting for one costs next to no memory.
type storedPart struct {
	cursor *cursor
	offset int64
	size   int
}

// cut is the parts of one way of cutting a body, by number.
type cut struct {
	count int
	// size is that of every part but the last, and 0 until one of them is seen.
	size  int
	parts map[int]storedPart
}

func (c *cut) whole() bool { return len(c.parts) == c.count && c.parts[c.count].size <= c.size }

// pendingDelivery is a delivery of several parts that has not been handed out.
type pendingDelivery struct {
	identity string
	head     partHead
	// wanted says that one of its records is in the range.
	wanted bool
	// cuts has more than one only if the delivery was written again under another size limit.
	cuts []*cut
}

// add notes a part, and gives its cut if it is the last part of a whole one.
//
// Parts are written in order. So a last part that came before the others may be left from another
// cut into as many parts, and is used only if no better one follows.
func (p *pendingDelivery) add(head partHead, part storedPart) *cut {
	i := slices.IndexFunc(p.cuts, func(c *cut) bool { return c.count == head.parts })
	if i < 0 {
		i, p.cuts = len(p.cuts), append(p.cuts, &cut{count: head.parts, parts: map[int]storedPart{}})
	}
	c, last := p.cuts[i], head.part == head.parts
	if !last {
		if c.size != 0 && c.size != part.size {
			clear(c.parts)
		}
		c.size = part.size
	}
	c.parts[head.part] = part
	if last && c.whole() {
		return c
	}
	return nil
}

// best gives a whole cut, or else the one that lacks the fewest parts.
func (p *pendingDelivery) best() *cut {
	if i := slices.IndexFunc(p.cuts, (*cut).whole); i >= 0 {
		return p.cuts[i]
	}
	return slices.MinFunc(p.cuts, func(a, b *cut) int { return (a.count - len(a.parts)) - (b.count - len(b.parts)) })
}

// lack says what keeps a cut from being whole.
func (c *cut) lack() error {
	const mostListed = 10
	var missing []string
	for n := 1; n <= c.count && len(missing) <= mostListed; n++ {
		if _, ok := c.parts[n]; !ok {
			missing = append(missing, strconv.Itoa(n))
		}
	}
	switch {
	case len(missing) == 0:
		missing = []string{strconv.Itoa(c.count)} // the one that was found is too long for this cut
	case len(missing) > mostListed:
		missing[mostListed] = "..."
	}
	return fmt.Errorf("missing part %s of %d", strings.Join(missing, ", "), c.count)
}

func (c *cut) position() string {
	first := c.parts[slices.Min(slices.Collect(maps.Keys(c.parts)))]
	return first.cursor.At(first.offset)
}

// joiner keeps track of deliveries in bounded memory.
type joiner struct {
	limit   int
	pending map[string]*list.Element
	byAge   list.List // of *pendingDelivery
	// A full set of finished deliveries becomes the older one. To forget one can only repeat its events.
	finished, finishedEarlier map[string]bool
}

func newJoiner(limit int) *joiner {
	return &joiner{limit: limit, pending: map[string]*list.Element{}, finished: map[string]bool{}}
}

func (j *joiner) isFinished(identity string) bool {
	return j.finished[identity] || j.finishedEarlier[identity]
}

func (j *joiner) finish(identity string) {
	j.forget(identity)
	if len(j.finished) >= j.limit {
		j.finishedEarlier, j.finished = j.finished, map[string]bool{}
	}
	j.finished[identity] = true
}

func (j *joiner) forget(identity string) {
	if element, ok := j.pending[identity]; ok {
		j.byAge.Remove(element)
		delete(j.pending, identity)
	}
}

func (j *joiner) await(identity string, head partHead) *pendingDelivery {
	element, ok := j.pending[identity]
	if !ok {
		element = j.byAge.PushBack(&pendingDelivery{identity: identity, head: head})
		j.pending[identity] = element
	}
	return element.Value.(*pendingDelivery)
}

func (j *joiner) oldest() *pendingDelivery { return j.byAge.Front().Value.(*pendingDelivery) }

// held gives each partition's first part of a wanted delivery that is still pending.
func (j *joiner) held() map[*cursor]int64 {
	first := map[*cursor]int64{}
	for _, element := range j.pending {
		p := element.Value.(*pendingDelivery)
		if !p.wanted {
			continue
		}
		for _, c := range p.cuts {
			for _, part := range c.parts {
				if offset, ok := first[part.cursor]; !ok || part.offset < offset {
					first[part.cursor] = part.offset
				}
			}
		}
	}
	return first
}
