package tape_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/wabridge/wabridge/bridge/internal/tape"
)

func TestARepeatedKeyIsFoundAndWrittenOnce(t *testing.T) {
	var many strings.Builder
	for i := range 2000 {
		fmt.Fprintf(&many, `"k%d":0,`, i)
	}
	var doc tape.Doc
	for _, c := range []struct{ name, text, want string }{
		{"the first wins", `{"a":1,"b":2,"a":3,"a":4}`, `{"a":1,"b":2}`},
		{"at any depth", `[0,{"a":[{"b":1,"b":{"c":1}},{"b":2}]},{}]`, `[0,{"a":[{"b":1},{"b":2}]},{}]`},
		{"in another spelling", `{"id":1, "\u0069d":2}`, `{"id":1}`},
		{"after mending", "{\"\xff\":1,\"\\ud800\":2}", "{\"\ufffd\":1}"},
		{"the empty key", `{"":1,"":2}`, `{"":1}`},
		{"among many", `{` + many.String() + `"z":1,"k7":2}`, `{` + many.String() + `"z":1}`},
		{"none among many", `{` + many.String() + `"z":1}`, `{` + many.String() + `"z":1}`},
		{"none in another case or object", `{"a":{"a":1},"A":{"a":1}}`, `{"a":{"a":1},"A":{"a":1}}`},
	} {
		root, err := doc.Parse([]byte(c.text), 8)
		if err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		if got := string(root.AppendDistinct(nil)); got != c.want || root.HoldsRepeat() != (c.text != c.want) {
			t.Errorf("%s: got %.200s, and HoldsRepeat is %t", c.name, got, root.HoldsRepeat())
		}
	}
}
