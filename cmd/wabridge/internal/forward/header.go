package forward

import (
	"fmt"
	"iter"
	"net/http"
	"regexp"
	"strings"
)

var attributeHeader = regexp.MustCompile(`^ce_[a-z0-9]+$`)

// headerOf turns the headers of CloudEvents' Kafka binding into those of its HTTP binding.
func headerOf(recordHeaders iter.Seq2[string, string]) http.Header {
	header := http.Header{"Content-Type": {"application/json"}, "User-Agent": {"wabridge"}}
	for name, value := range recordHeaders {
		if attributeHeader.MatchString(name) || name == "traceparent" {
			header.Set(strings.Replace(name, "_", "-", 1), percentEncode(value))
		}
	}
	return header
}

// percentEncode follows the HTTP binding. It matters for ce_type, which holds the field as it was sent.
func percentEncode(value string) string {
	var out []byte
	for _, c := range []byte(value) {
		if c <= ' ' || c > '~' || c == '"' || c == '%' {
			out = fmt.Appendf(out, "%%%02X", c)
		} else {
			out = append(out, c)
		}
	}
	return string(out)
}
