package fit

import (
	"bytes"
	"iter"
	"strconv"

	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

// A pointer can be a hundred times as long as its value. Once they take this much, a list with a misfit moves whole.
const maxPointerBytes = 32 << 10

// Fitter copies values. It converts one of the wrong type if that loses nothing, and else moves it to Unfit.
// Of a repeated key it copies the first. Its zero value is ready.
type Fitter struct {
	// Unfit gains a member for each value that is moved, under its JSON pointer in the event. The caller empties it.
	Unfit tape.Members

	// pointer leads to the value at hand. Only known keys can misfit, and none of them needs an escape.
	pointer      []byte
	pointerBytes int
}

// Data adds an event's data.
func (f *Fitter) Data(event tape.Members, field string, kind schemas.Kind, data tape.Value) tape.Members {
	s := dataShape(field, kind)
	if !data.HoldsRepeat() && s.fitsWithin(data) {
		return append(event.Key("data"), data.Raw()...)
	}
	f.start("")
	return f.member(event, "data", data, s)
}

// Extra adds a member of extras.
func (f *Fitter) Extra(extras tape.Members, key string, v tape.Value) tape.Members {
	s := extrasShape.member(tape.Text(key))
	if s == nil {
		return v.AppendDistinct(extras.Key(key))
	}
	f.start("/extras")
	return f.member(extras, key, v, s)
}

// ExtraList adds one of the lists of extras, made of elements that may lie apart in the body.
func (f *Fitter) ExtraList(extras tape.Members, key string, elements iter.Seq[tape.Value]) tape.Members {
	f.start("/extras/" + key)
	return f.list(extras, key, elements, extrasShape.member(tape.Text(key)))
}

func (f *Fitter) start(pointer string) {
	f.pointer, f.pointerBytes = append(f.pointer[:0], pointer...), 0
}

// fitsWithin reports whether all that a value holds can be copied as it is, which is true of most items.
func (s *shape) fitsWithin(v tape.Value) bool {
	for child := range v.Children() {
		inner := s.of(child)
		if !inner.form.takes(child) || s.refusesNull(child) || s.isError && child.Key().Is("details") {
			return false
		}
		if child.Kind() >= tape.Array && !inner.fitsWithin(child) {
			return false
		}
	}
	return true
}

// refusesNull is true of a null in a list of scalars, the one place where the schemas have none.
func (s *shape) refusesNull(child tape.Value) bool {
	return s.form == list && s.element.form != object && !child.Exists()
}

func (f *Fitter) member(dst tape.Members, key string, v tape.Value, s *shape) tape.Members {
	outer := len(f.pointer)
	f.pointer = append(append(f.pointer, '/'), key...)
	if s.form == list && v.Kind() == tape.Array {
		dst = f.list(dst, key, v.Children(), s)
	} else if with, fitted := f.value(dst.Key(key), v, s); fitted {
		dst = with
	} else {
		f.Unfit = v.AppendDistinct(f.startUnfit())
	}
	f.pointer = f.pointer[:outer]
	return dst
}

func (f *Fitter) startUnfit() tape.Members {
	f.pointerBytes += len(f.pointer)
	return f.Unfit.Key(string(f.pointer))
}

func (f *Fitter) value(dst tape.Members, v tape.Value, s *shape) (_ tape.Members, fitted bool) {
	switch {
	case !s.form.takes(v):
		converted := s.form.convert(v)
		return append(dst, converted...), converted != nil
	case v.Kind() == tape.Object:
		return f.object(dst, v, s), true
	case v.Kind() == tape.Array:
		return f.untypedList(dst, v, s), true
	default:
		return append(dst, v.Raw()...), true
	}
}

func (f *Fitter) untypedList(dst tape.Members, v tape.Value, s *shape) tape.Members {
	dst = append(dst, '[')
	for element := range v.Children() {
		dst, _ = f.value(separate(dst), element, s.of(element)) // any element fits
	}
	return append(dst, ']')
}

// list leaves null in the place of a misfit, so that the pointers to its neighbours hold.
// Where the schema allows no null, the list moves whole.
func (f *Fitter) list(dst tape.Members, key string, elements iter.Seq[tape.Value], s *shape) tape.Members {
	outer, unfit, pointerBytes, index := len(f.pointer), len(f.Unfit), f.pointerBytes, int64(0)
	with, movesWhole := append(dst.Key(key), '['), false
	for element := range elements {
		f.pointer, index = strconv.AppendInt(append(f.pointer[:outer], '/'), index, 10), index+1
		var fitted bool
		if with, fitted = f.value(separate(with), element, s.element); !fitted {
			with, f.Unfit = append(with, "null"...), element.AppendDistinct(f.startUnfit())
		}
		isNull := !fitted || !element.Exists()
		if movesWhole = isNull && s.element.form != object || f.pointerBytes > max(pointerBytes, maxPointerBytes); movesWhole {
			break
		}
	}
	if f.pointer = f.pointer[:outer]; !movesWhole {
		return append(with, ']')
	}
	f.Unfit, f.pointerBytes = f.Unfit[:unfit], pointerBytes
	f.Unfit = append(f.startUnfit(), '[')
	for element := range elements {
		f.Unfit = element.AppendDistinct(separate(f.Unfit))
	}
	f.Unfit = append(f.Unfit, ']')
	return dst
}

// separate adds the comma before an element that is not the first.
func separate(list tape.Members) tape.Members {
	if list[len(list)-1] == '[' {
		return list
	}
	return append(list, ',')
}

func (f *Fitter) object(dst tape.Members, v tape.Value, s *shape) tape.Members {
	var details, errorData tape.Value
	if s.isError {
		details, errorData = flatDetails(v)
	}
	dst = append(dst, '{')
	for member := range v.Distinct() {
		switch member {
		case details:
			dst = f.errorData(dst, errorData, details, s)
		case errorData:
		default:
			dst = f.member(dst, string(member.Key()), member, s.of(member))
		}
	}
	return append(dst, '}')
}

// flatDetails finds the details that must move into error_data. Where moving would overwrite something, it finds none.
func flatDetails(err tape.Value) (details, errorData tape.Value) {
	details, errorData = err.Get("details"), err.Get("error_data")
	nested := errorData.Get("details")
	switch {
	case !details.Exists(),
		errorData.Exists() && errorData.Kind() != tape.Object,
		nested.Kind() != tape.Absent && !bytes.Equal(nested.Raw(), details.Raw()):
		return tape.Value{}, tape.Value{}
	}
	return details, errorData
}

func (f *Fitter) errorData(dst tape.Members, errorData, details tape.Value, ofError *shape) tape.Members {
	s, outer := ofError.member(tape.Text("error_data")), len(f.pointer)
	if s == nil {
		s = untyped
	}
	dst, f.pointer = append(dst.Key("error_data"), '{'), append(f.pointer, "/error_data"...)
	for member := range errorData.Distinct() {
		dst = f.member(dst, string(member.Key()), member, s.of(member))
	}
	if !errorData.Get("details").Exists() {
		dst = f.member(dst, "details", details, s.of(details))
	}
	f.pointer = f.pointer[:outer]
	return append(dst, '}')
}
