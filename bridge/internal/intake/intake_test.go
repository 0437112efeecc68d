package intake

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
	"testing/iotest"
)

func read(in *Intake, body io.Reader, proven bool) (*Body, error) {
	return in.Read(httptest.NewRecorder(), httptest.NewRequest(http.MethodPost, "/", body), proven)
}

func TestBodiesAroundEachBufferSizeAreReadWhole(t *testing.T) {
	const limit = 5 << 20
	in := New(limit, 64<<20)
	for _, edge := range append(pooledSizes[:], 1, 4<<20, limit) {
		for size := edge - 1; size <= edge+1; size++ {
			want := bytes.Repeat([]byte("0123456"), size/7+1)[:size]
			// The second hides the length, as a chunked request does.
			for _, source := range []io.Reader{bytes.NewReader(want), iotest.DataErrReader(bytes.NewReader(want))} {
				body, err := read(in, source, false)
				if size > limit {
					if !errors.Is(err, ErrTooLarge) {
						t.Errorf("%d bytes: %v, want ErrTooLarge", size, err)
					}
					continue
				}
				if err != nil || !bytes.Equal(body.Bytes, want) {
					t.Fatalf("%d bytes were not read whole: %v", size, err)
				}
				body.Release()
			}
		}
	}
	if left := in.InFlight(); left != 0 {
		t.Errorf("%d bytes are still counted", left)
	}
}

// stall starts a request that has sent one byte. finish ends it and gives its error.
func stall(t *testing.T, in *Intake, proven bool) (finish func() error) {
	t.Helper()
	source, sender := io.Pipe()
	result := make(chan error, 1)
	go func() {
		body, err := read(in, source, proven)
		if err == nil {
			body.Release()
		}
		result <- err
	}()
	if _, err := sender.Write([]byte("{")); err != nil {
		t.Fatal(err)
	}
	return func() error {
		sender.Close()
		return <-result
	}
}

const smallestShare = requestCost + 4<<10

func TestTheOldestUnprovenReaderMakesRoom(t *testing.T) {
	in := New(1<<10, 3*smallestShare)
	proven, oldest, younger := stall(t, in, true), stall(t, in, false), stall(t, in, false)
	newest := stall(t, in, false)

	if err := oldest(); !errors.Is(err, ErrOverloaded) {
		t.Errorf("the oldest stranger: %v, want ErrOverloaded", err)
	}
	if err := errors.Join(proven(), younger(), newest()); err != nil {
		t.Errorf("the others: %v", err)
	}
	if left := in.InFlight(); left != 0 {
		t.Errorf("%d bytes are still counted", left)
	}
}

func TestProvenReadersAreNeverDropped(t *testing.T) {
	in := New(1<<10, smallestShare)
	proven := stall(t, in, true)
	if _, err := read(in, bytes.NewReader([]byte("{}")), false); !errors.Is(err, ErrOverloaded) {
		t.Errorf("the newcomer: %v, want ErrOverloaded", err)
	}
	if err := proven(); err != nil {
		t.Error(err)
	}
}

func TestAdmitRefusesUntilThereIsRoom(t *testing.T) {
	in := New(1<<10, smallestShare)
	impatient, cancel := context.WithCancel(t.Context())
	cancel()
	first, err := read(in, bytes.NewReader([]byte("{}")), false)
	if err != nil || first.Admit(impatient) != nil {
		t.Fatalf("a request that costs more than the whole budget must still get in alone: %v", err)
	}
	second, err := read(in, bytes.NewReader([]byte("{}")), false)
	if err != nil {
		t.Fatalf("an admitted request still holds the readers' budget: %v", err)
	}
	if err := second.Admit(impatient); !errors.Is(err, ErrOverloaded) {
		t.Errorf("Admit = %v, want ErrOverloaded", err)
	}
	first.Release()
	if err := second.Admit(impatient); err != nil {
		t.Error(err)
	}
	second.Release()
	if left := in.InFlight(); left != 0 {
		t.Errorf("%d bytes are still counted", left)
	}
}

func TestABodyThatExpandsTakesMoreOfTheBudget(t *testing.T) {
	in := New(1<<10, 1<<20)
	impatient, cancel := context.WithCancel(t.Context())
	cancel()
	admitted := func() *Body {
		body, err := read(in, bytes.NewReader([]byte("{}")), false)
		if err != nil || body.Admit(impatient) != nil {
			t.Fatalf("not admitted: %v", err)
		}
		return body
	}
	first, second := admitted(), admitted()
	if err := first.Expand(impatient, 600<<10); err != nil {
		t.Fatal(err)
	}
	if err := second.Expand(impatient, 600<<10); !errors.Is(err, ErrOverloaded) {
		t.Errorf("Expand = %v, want ErrOverloaded", err)
	}
	first.Release()
	second.Release()
	if left := in.InFlight(); left != 0 {
		t.Errorf("%d bytes are still counted", left)
	}
}
