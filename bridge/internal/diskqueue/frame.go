package diskqueue

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"strings"
)

// A frame is a header and a payload. Every version keeps this header, so an old release can step over a new entry.
const (
	// magic cannot occur in JSON or in UTF-8, so a search for it does not stop inside a readable body.
	magic   = "\xffWB\x00"
	version = 1

	versionAt    = len(magic)
	lengthAt     = versionAt + 1
	payloadSumAt = lengthAt + 4
	// The header has its own checksum so that its length can be trusted: a bad
	// payload is stepped over whole, and nothing in it is taken for a frame.
	headerSumAt = payloadSumAt + 4
	headerSize  = headerSumAt + 4
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func checksum(b []byte) uint32 { return crc32.Checksum(b, castagnoli) }

func appendFrame(b []byte, e Entry) []byte {
	start := len(b)
	b = appendPayload(append(b, make([]byte, headerSize)...), e)
	fillHeader(b[start:], version)
	return b
}

func fillHeader(frame []byte, version byte) {
	payload := frame[headerSize:]
	copy(frame, magic)
	frame[versionAt] = version
	binary.BigEndian.PutUint32(frame[lengthAt:], uint32(len(payload)))
	binary.BigEndian.PutUint32(frame[payloadSumAt:], checksum(payload))
	binary.BigEndian.PutUint32(frame[headerSumAt:], checksum(frame[:headerSumAt]))
}

// parseFrames gives every sound entry of a file, and describes the first damage if there is any.
func parseFrames(file []byte) (entries []Entry, damage string) {
	for at := 0; at < len(file); {
		entry, size, problem := parseFrame(file[at:])
		if problem == "" {
			entries = append(entries, entry)
		} else if damage == "" {
			damage = fmt.Sprintf("at byte %d: %s", at, problem)
		}
		at += size
	}
	return entries, damage
}

const cutShort = "an entry is cut short"

// untornLength gives the length of a file without the end of a write that a power cut tore: a
// last entry that is cut short, or is zeros from some byte on. Such a write was not synced, so not acknowledged.
func untornLength(file []byte) int {
	written := len(bytes.TrimRight(file, "\x00"))
	for at := 0; at < len(file); {
		_, size, problem := parseFrame(file[at:])
		if problem != "" {
			rest := file[at:max(at, written)]
			startsAFrame := strings.HasPrefix(magic, string(rest[:min(len(rest), len(magic))]))
			if _, _, problem = parseFrame(rest); problem == cutShort && startsAFrame {
				return at
			}
		}
		at += size
	}
	return len(file)
}

// parseFrame reads the frame that b starts with. Whatever it finds, the next may start size bytes on.
func parseFrame(b []byte) (e Entry, size int, problem string) {
	if len(b) < headerSize {
		return Entry{}, len(b), cutShort
	}
	if string(b[:versionAt]) != magic || checksum(b[:headerSumAt]) != binary.BigEndian.Uint32(b[headerSumAt:]) {
		garbage, _, _ := bytes.Cut(b[1:], []byte(magic))
		return Entry{}, 1 + len(garbage), "an entry's header is damaged"
	}
	length := binary.BigEndian.Uint32(b[lengthAt:])
	if int64(length) > int64(len(b)-headerSize) {
		return Entry{}, len(b), cutShort
	}
	size = headerSize + int(length)
	payload := b[headerSize:size]
	if checksum(payload) != binary.BigEndian.Uint32(b[payloadSumAt:]) {
		return Entry{}, size, "an entry fails its checksum"
	}
	if b[versionAt] != version {
		return Entry{}, size, fmt.Sprintf("an entry has format %d, and this release reads format %d", b[versionAt], version)
	}
	e, ok := parsePayload(payload)
	if !ok {
		return Entry{}, size, "an entry is malformed"
	}
	return e, size, ""
}
