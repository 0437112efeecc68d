package diskqueue

import (
	"bytes"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/wabridge/wabridge/schemas"
)

// threeFrames gives a file, its entries, and the offset at which each ends.
func threeFrames() (file []byte, entries []Entry, ends []int) {
	for i := range 3 {
		e := Entry{Owed: i, Routing: uint32(7 * i), Delivery: schemas.Delivery{
			ID: fmt.Sprint("delivery-", i), Provider: schemas.ProviderMeta, Endpoint: "eu",
			ReceivedAt: time.UnixMilli(1767225600412).UTC(), Body: fmt.Appendf(nil, `{"n":%d}`, i),
		}}
		file = appendFrame(file, e)
		entries, ends = append(entries, e), append(ends, len(file))
	}
	return file, entries, ends
}

func diffEntries(want, got []Entry) string { return cmp.Diff(want, got, cmpopts.EquateEmpty()) }

func TestEveryMemberOfAnEntrySurvives(t *testing.T) {
	// Made by reflection, so that a member added to Delivery fails here until it is stored.
	entries := rapid.SliceOfN(rapid.MakeCustom[Entry](rapid.MakeConfig{
		Types: map[reflect.Type]*rapid.Generator[any]{
			reflect.TypeFor[int]():       rapid.IntRange(0, 1<<30).AsAny(),
			reflect.TypeFor[time.Time](): rapid.Map(rapid.Int64Range(0, 1<<42), time.UnixMilli).AsAny(),
		},
	}), 0, 4)
	rapid.Check(t, func(t *rapid.T) {
		want := entries.Draw(t, "entries")
		var file []byte
		for _, e := range want {
			file = appendFrame(file, e)
		}
		got, damage := parseFrames(file)
		if diff := diffEntries(want, got); diff != "" || damage != "" {
			t.Fatalf("damage %q, entries (-want +got):\n%s", damage, diff)
		}
	})
}

func TestAFileCutAnywhereKeepsTheEntriesBeforeTheCut(t *testing.T) {
	file, entries, ends := threeFrames()
	for size := 1; size <= len(file); size++ {
		whole, clean := slices.BinarySearch(ends, size)
		if clean {
			whole++
		}
		got, damage := parseFrames(file[:size])
		if diff := diffEntries(entries[:whole], got); diff != "" || (damage == "") != clean {
			t.Fatalf("cut at %d: damage %q, entries (-want +got):\n%s", size, damage, diff)
		}
	}
}

func TestAFlippedBitCostsOneEntryAndIsReported(t *testing.T) {
	file, entries, ends := threeFrames()
	for bit := range 8 * len(file) {
		flipped := bytes.Clone(file)
		flipped[bit/8] ^= 1 << (bit % 8)
		hit, _ := slices.BinarySearch(ends, bit/8+1)
		got, damage := parseFrames(flipped)
		if diff := diffEntries(slices.Delete(slices.Clone(entries), hit, hit+1), got); diff != "" || damage == "" {
			t.Fatalf("bit %d: damage %q, entries (-want +got):\n%s", bit, damage, diff)
		}
	}
}

func TestReadingResumesAfterGarbage(t *testing.T) {
	file, entries, ends := threeFrames()
	for name, garbage := range map[string]string{
		"zeros":        string(make([]byte, 4096)),
		"false starts": strings.Repeat(magic, 1000),
		"one byte":     "\xff",
	} {
		got, damage := parseFrames(slices.Insert(bytes.Clone(file), ends[0], []byte(garbage)...))
		if diff := diffEntries(entries, got); diff != "" || !strings.HasPrefix(damage, fmt.Sprintf("at byte %d:", ends[0])) {
			t.Errorf("%s: damage %q, entries (-want +got):\n%s", name, damage, diff)
		}
	}
}

func TestFramesInsideATornBodyAreNotEntries(t *testing.T) {
	inner, _, _ := threeFrames()
	outer := appendFrame(nil, Entry{Delivery: schemas.Delivery{Body: append(inner, "the end"...)}})
	if got, damage := parseFrames(outer[:len(outer)-1]); len(got) > 0 || damage == "" {
		t.Errorf("got %d entries and damage %q, want damage alone", len(got), damage)
	}
}

func TestAnEntryOfANewerFormatIsSteppedOverAndReported(t *testing.T) {
	file, entries, ends := threeFrames()
	fillHeader(file[ends[0]:ends[1]], version+1)
	got, damage := parseFrames(file)
	if diff := diffEntries([]Entry{entries[0], entries[2]}, got); diff != "" || !strings.Contains(damage, "format 2") {
		t.Errorf("damage %q, entries (-want +got):\n%s", damage, diff)
	}
}

func FuzzEntries(f *testing.F) {
	file, entries, ends := threeFrames()
	f.Add(file)
	f.Add(file[5 : ends[1]+20])
	f.Add(file[headerSize:ends[0]])
	f.Fuzz(func(t *testing.T, data []byte) {
		// A fuzzer cannot guess a checksum, so the data is tried as a payload behind a sound header too.
		framed := append(make([]byte, headerSize), data...)
		fillHeader(framed, version)
		for _, input := range [][]byte{data, framed} {
			found, damage := parseFrames(input)
			if len(input) > 0 && len(found) == 0 && damage == "" {
				t.Fatal("bytes were dropped without a report")
			}
			var again []byte
			for _, e := range found {
				again = appendFrame(again, e)
			}
			if got, damage := parseFrames(again); damage != "" || diffEntries(found, got) != "" {
				t.Fatalf("entries changed on being stored again; damage %q", damage)
			}
		}

		// As a body it comes back whole, and hides nothing that follows it.
		carrier := Entry{Delivery: schemas.Delivery{ReceivedAt: time.UnixMilli(1), Body: data}}
		got, damage := parseFrames(append(appendFrame(nil, carrier), file...))
		if damage != "" || len(got) != 1+len(entries) || !bytes.Equal(got[0].Delivery.Body, data) {
			t.Fatalf("got %d entries, damage %q", len(got), damage)
		}
	})
}
