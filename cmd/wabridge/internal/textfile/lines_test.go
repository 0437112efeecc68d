package textfile

import (
	"slices"
	"testing"
)

func TestLinesAreNumberedAsInAnEditor(t *testing.T) {
	want := []Line{{2, "a b"}, {4, "c"}}
	for _, text := range []string{"\na b\n\nc", "\r\n a b\t\r\n\r\nc\r\n", "\ra b\r \r\ufeffc\r\r"} {
		if got := Lines(text); !slices.Equal(got, want) {
			t.Errorf("%q: got %v, want %v", text, got, want)
		}
	}
}
