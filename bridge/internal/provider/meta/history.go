package meta

import (
	"bytes"

	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

// history walks the chunks of a chat history.
type history struct {
	w        *normalize.Writer
	business tape.Text
	visit    func(normalize.Item)
}

func (h history) walkChunk(chunk tape.Value) {
	threads, errors := chunk.Get("threads"), chunk.Get("errors")
	if !hasAny(errors) && !hasMessages(threads) {
		// It may carry the only word that the sync is complete.
		h.visit(h.w.Describe(schemas.KindChange, chunk))
		return
	}
	h.w.Extras.Open("chunk")
	defer h.w.Extras.Close()
	metadata := chunk.Get("metadata")
	for member := range chunk.Children() {
		switch {
		case member == metadata && member.Kind() == tape.Object:
			h.keepProgress(metadata)
		case member != threads && member != errors:
			h.w.Extras.Keep(member)
		}
	}
	h.walkItems(chunk, threads, errors)
	if normalize.EndsHistory(metadata.Get("progress")) {
		// The messages may all be repeats, which a consumer drops with the progress that they carry.
		h.visit(h.w.Describe(schemas.KindChange, h.w.Object(tape.Members{}.Copy("metadata", metadata))))
	}
}

func (h history) walkItems(chunk, threads, errors tape.Value) {
	// A level of their own, since a large one is not repeated on every event and the progress must be.
	h.w.Extras.Open("threads")
	defer h.w.Extras.Close()
	h.keepEmptyThreads(threads)
	for member := range chunk.Children() {
		switch member {
		case threads:
			h.w.EachObject(threads, "threads", h.walkThread)
		case errors:
			h.w.EachObject(errors, "errors", func(err tape.Value) { h.visit(h.w.Describe(schemas.KindError, err)) })
		}
	}
}

func (h history) keepProgress(metadata tape.Value) {
	phase, order, progress := metadata.Get("phase"), metadata.Get("chunk_order"), metadata.Get("progress")
	for member := range metadata.Children() {
		switch member {
		case phase, order, progress:
			h.w.Extras.Set(string(member.Key()), member)
		default:
			h.w.Extras.Keep(member)
		}
	}
}

// keepEmptyThreads saves the threads that no event would otherwise tell of.
func (h history) keepEmptyThreads(threads tape.Value) {
	h.w.Extras.SetList("threads", func(yield func(tape.Value) bool) {
		for thread := range threads.Children() {
			if thread.Kind() == tape.Object && !hasAny(thread.Get("messages")) && !yield(thread) {
				return
			}
		}
	})
}

func (h history) walkThread(thread tape.Value) {
	id, context, messages := thread.Get("id"), thread.Get("context"), thread.Get("messages")
	h.w.Extras.Open("thread")
	defer h.w.Extras.Close()
	for member := range thread.Children() {
		switch {
		case isText(member, id):
			h.w.Extras.SetText("thread_id", id.Text())
		case member == context:
			h.w.Extras.Set("context", context)
		case member != messages:
			h.w.Extras.Keep(member)
		}
	}

	user := normalize.UserOf(context)
	if address := normalize.WAID(id); address.IsDigits() || normalize.IsUserID(address) {
		user = user.At(id)
	}
	place := id.Text().Or(context.Get("user_id").Text()).Or(normalize.WAID(context.Get("wa_id")))
	h.w.EachObject(messages, "messages", func(message tape.Value) {
		item := h.w.Describe(h.directionOf(message, user), message)
		item.User, item.Place = h.w.UnlessBusiness(user).Or(item.User), place
		h.visit(item)
	})
}

// walkLoneMessage takes one that is in no thread, as media that follows its placeholder is.
func (h history) walkLoneMessage(message tape.Value) {
	h.visit(h.w.Describe(h.directionOf(message, normalize.User{}), message))
}

// directionOf goes by the body alone: an id covers the kind, and must not depend on the table of numbers.
func (h history) directionOf(message tape.Value, user normalize.User) schemas.Kind {
	from, to := message.Get("from").Text(), normalize.WAID(message.Get("to"))
	namesSender := len(from) > 0 || len(message.Get("from_user_id").Text()) > 0
	switch fromMe := message.Get("history_context").Get("from_me"); {
	case fromMe.Kind() == tape.False, fromMe.Text().Is("false"):
		return schemas.KindMessage
	case fromMe.Kind() == tape.True, fromMe.Text().Is("true"), h.isBusiness(from):
		return schemas.KindEcho
	case h.isBusiness(to):
		return schemas.KindMessage
	case len(to) > 0 && bytes.Equal(to, user.WAID),
		len(to) > 0 && !namesSender && len(h.business) > 0,
		normalize.IsUserID(to), len(message.Get("to_user_id").Text()) > 0:
		return schemas.KindEcho
	default:
		return schemas.KindMessage
	}
}

func (h history) isBusiness(address tape.Text) bool {
	return len(h.business) > 0 && !normalize.IsUserID(address) && bytes.Equal(normalize.Digits(address), h.business)
}

// hasMessages is also true of malformed threads, so that walking them reports the fault.
func hasMessages(threads tape.Value) bool {
	if threads.Kind() != tape.Array {
		return threads.Exists()
	}
	for thread := range threads.Children() {
		if thread.Kind() != tape.Object || hasAny(thread.Get("messages")) {
			return true
		}
	}
	return false
}
