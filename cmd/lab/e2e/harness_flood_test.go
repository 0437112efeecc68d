package e2e

import (
	bits "encoding/binary"
	"fmt"
	"strconv"
	"strings"
)

// headerLines gives that many lines, with names that differ and values of that length.
func headerLines(count, valueBytes int) string {
	var lines strings.Builder
	for i := range count {
		fmt.Fprintf(&lines, "%s:%s\n", strconv.FormatInt(int64(i), 36), strings.Repeat("v", valueBytes))
	}
	return lines.String()
}

// unfinishedHandshake announces the largest ClientHello that Go takes, and sends most of it.
func unfinishedHandshake() (records []byte) {
	const recordBytes = 16_000
	for i := range 4 {
		content := make([]byte, recordBytes)
		if i == 0 {
			copy(content, []byte{1, 0, 0xff, 0xff})
		}
		records = append(bits.BigEndian.AppendUint16(append(records, 22, 3, 1), recordBytes), content...)
	}
	return records
}

// http2Streams opens a connection and that many falsely signed requests, whose bodies never end.
func http2Streams(streams, moreHeaders, bodyBytes int) []byte {
	const data, headers, settings, endHeaders = 0, 1, 4, 4
	text := []byte("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n")
	frame := func(kind, flags byte, stream int, payload []byte) {
		text = append(text, byte(len(payload)>>16), byte(len(payload)>>8), byte(len(payload)), kind, flags)
		text = append(bits.BigEndian.AppendUint32(text, uint32(stream)), payload...)
	}
	var block []byte
	field := func(name, value string) {
		block = append(append(append(append(block, 0, byte(len(name))), name...), byte(len(value))), value...)
	}
	field(":method", "POST")
	field(":scheme", "https")
	field(":path", "/webhook")
	field(":authority", "wabridge")
	field("x-hub-signature-256", "sha256="+strings.Repeat("0", 64))
	for i := range moreHeaders {
		field(strconv.FormatInt(int64(i), 36), "")
	}
	frame(settings, 0, 0, nil)
	for i := range streams {
		frame(headers, endHeaders, 2*i+1, block)
		frame(data, 0, 2*i+1, make([]byte, bodyBytes))
	}
	return text
}
