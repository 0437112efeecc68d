package textfile

import (
	"encoding/binary"
	"strings"
	"testing"
	"unicode/utf16"
)

func inUTF16(order binary.AppendByteOrder, text string) (raw []byte) {
	for _, unit := range utf16.Encode([]rune(text)) {
		raw = order.AppendUint16(raw, unit)
	}
	return raw
}

func TestEveryEncodingGivesTheSameText(t *testing.T) {
	for _, text := range []string{"a", "{\"text\":\"Olá 你好 😀\"}\r\n"} {
		for name, raw := range map[string][]byte{
			"UTF-8":              []byte(text),
			"marked UTF-8":       []byte("\ufeff" + text),
			"UTF-16LE":           inUTF16(binary.LittleEndian, text),
			"UTF-16BE":           inUTF16(binary.BigEndian, text),
			"UTF-16LE with mark": inUTF16(binary.LittleEndian, "\ufeff"+text),
			"UTF-16BE with mark": inUTF16(binary.BigEndian, "\ufeff"+text),
		} {
			if got, err := Decode(raw); err != nil || string(got) != text {
				t.Errorf("%s: got %q, %v; want %q", name, got, err, text)
			}
		}
	}
}

func TestOtherBytesAreUntouched(t *testing.T) {
	for _, raw := range []string{"", "\x00", "\x00\x00\x00", "caf\xe9", "ab\x00c", "a\ufeffb"} {
		if got, err := Decode([]byte(raw)); err != nil || string(got) != raw {
			t.Errorf("%q: got %q, %v", raw, got, err)
		}
	}
}

func TestWhatCannotBeDecodedIsNamed(t *testing.T) {
	for raw, cause := range map[string]string{"\xff\xfea\x00b": "half a character", "\xff\xfe\x00\x00a\x00\x00\x00": "UTF-32"} {
		if _, err := Decode([]byte(raw)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: got %v, want %q", raw, err, cause)
		}
	}
}
