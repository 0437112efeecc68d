package tape

import (
	"bytes"
	"encoding/json"
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

var canonicalForms = map[string]string{
	" {\r\n\t\"a\" : [ 1 , true , false , null , { } , [ ] ] } ": `{"a":[1,true,false,null,{},[]]}`,
	"\ufeff[-0.10E+7,9007199254740993]":                          `[-0.10E+7,9007199254740993]`,
	`{"\u0061":"\/\u00E9\ud83d\ude00<"}`:                         `{"a":"/é😀<"}`,
	`"\u0022\u005c\u000A\t\u001B"`:                               `"\"\\\n\t\u001b"`,
	"\"\u0085\u009b\u2028\u2029\"":                               `"\u0085\u009b\u2028\u2029"`,
	"\"\xff \\ud83d \\ude00 \\ud83d\\u0041\"":                    "\"\ufffd \ufffd \ufffd \ufffdA\"",
	`{"a":1,"a":2}`: `{"a":1,"a":2}`,
}

func TestEachValueHasOneSpelling(t *testing.T) {
	var doc Doc
	for body, want := range canonicalForms {
		if root, err := doc.Parse([]byte(body), 8); err != nil || string(root.Raw()) != want {
			t.Errorf("%q gave %s and %v, want %s", body, root.Raw(), err, want)
		}
	}
}

var flawOffsets = map[string]int{
	``: 0, `{`: 1, `{"a"}`: 4, `{"a":1,}`: 7, `[1 2]`: 3, `[01]`: 1, `[1.]`: 1, `[-]`: 1, `[1e]`: 1, `[tru]`: 1,
	`"a`: 2, "\"a\nb\"": 2, `"\x"`: 1, `"\u12"`: 1, `"\u+123"`: 1, `{} {}`: 3, "{}\x00": 2, `{'a':1}`: 1,
}

func TestASyntaxErrorGivesItsOffset(t *testing.T) {
	for body, want := range flawOffsets {
		_, err := new(Doc).Parse([]byte(body), 8)
		if syntax, ok := errors.AsType[*SyntaxError](err); !ok || syntax.Offset != want {
			t.Errorf("%q gave %v, want an error at byte %d", body, err, want)
		}
	}
}

func TestWhatNestsTooDeepIsCutOff(t *testing.T) {
	var doc Doc
	root, err := doc.Parse([]byte(`{"deep":[[["]",{}]]],"flat":[1]}`), 2)
	if err != nil || string(root.Raw()) != `{"deep":[null],"flat":[1]}` {
		t.Fatalf("got %s and %v", root.Raw(), err)
	}
	if !doc.TooDeep() || !root.Get("deep").Cut() || root.Get("flat").Cut() {
		t.Error("only the deep member should be marked as cut")
	}
}

func FuzzParseAgreesWithEncodingJSON(f *testing.F) {
	for body := range canonicalForms {
		f.Add([]byte(body))
	}
	for body := range flawOffsets {
		f.Add([]byte(body))
	}
	f.Add([]byte(`["` + strings.Repeat("plain ", 5) + `é\n", {"key of some length": "x"}]`))
	f.Fuzz(func(t *testing.T, body []byte) {
		var doc Doc
		root, err := doc.Parse(body, 64)
		if doc.TooDeep() {
			return
		}
		body = bytes.TrimPrefix(body, byteOrderMark)
		if valid := json.Valid(body); valid != (err == nil) {
			t.Fatalf("valid is %t, but the error is %v", valid, err)
		}
		if err != nil {
			return
		}
		want := decode(t, body)
		if !utf8.Valid(root.Raw()) || !reflect.DeepEqual(decode(t, root.Raw()), want) {
			t.Fatalf("the canonical text %q differs", root.Raw())
		}
		if got := walk(root); !reflect.DeepEqual(got, want) {
			t.Fatalf("walking gives %#v, want %#v", got, want)
		}
		if again, err := new(Doc).Parse(root.Raw(), 64); err != nil || !bytes.Equal(again.Raw(), root.Raw()) {
			t.Fatalf("the canonical text %q became %q, with %v", root.Raw(), again.Raw(), err)
		}
	})
}

func decode(t *testing.T, text []byte) (value any) {
	t.Helper()
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	if err := decoder.Decode(&value); err != nil {
		t.Fatalf("%v in %q", err, text)
	}
	return value
}

// walk builds from the index what encoding/json builds from the text.
func walk(v Value) any {
	switch v.Kind() {
	case Object:
		object := map[string]any{}
		for member := range v.Children() {
			object[string(member.Key().Decoded())] = walk(member)
		}
		return object
	case Array:
		array := []any{}
		for element := range v.Children() {
			array = append(array, walk(element))
		}
		return array
	case String:
		return string(v.Text().Decoded())
	case Number:
		return json.Number(v.Text())
	case True, False:
		return v.Kind() == True
	default:
		return nil
	}
}

func TestPath(t *testing.T) {
	var doc Doc
	root, err := doc.Parse([]byte(`{"a":{"b":1},"list":[[],{"c":0},{"c":[7]}]}`), 8)
	if err != nil {
		t.Fatal(err)
	}
	last := slices.Collect(root.Get("list").Children())[2]
	for want, v := range map[string]Value{"the top": root, ".a.b": root.Get("a").Get("b"), ".list[2].c[0]": last.Get("c").First()} {
		if got := v.Path(); got != want {
			t.Errorf("Path = %s, want %s", got, want)
		}
	}
}

func TestSorterOrdersByTheWholeKey(t *testing.T) {
	var doc Doc
	object, err := doc.Parse([]byte(`{"recipient_id":1,"b":2,"recipient":3,"":4,"é":5,"b":6,"recipien":7,"recipient_a":8}`), 2)
	if err != nil {
		t.Fatal(err)
	}
	var got []byte
	for member := range new(Sorter).Members(object) {
		got = append(got, member.Raw()...)
	}
	if string(got) != "42673815" {
		t.Errorf("the order is %s", got)
	}
}
