package intake

import (
	"bytes"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"testing"
	"testing/iotest"
	"time"

	"github.com/wabridge/wabridge/bridge/internal/connection"
)

func read(in *Intake, body io.Reader, proven bool) (*Body, error) {
	return in.Read(httptest.NewRecorder(), httptest.NewRequest(http.MethodPost, "/", body), nil, proven)
}

func TestBodiesAroundEachBufferSizeAreReadWhole(t *testing.T) {
	const limit = 5 << 20
	in := New(limit, 64<<20)
	for _, edge := range append(pooledSizes[:], 1, limit) {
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
	if left := in.Taken(); left != 0 {
		t.Errorf("%d bytes are still counted", left)
	}
}

// stall starts a request that has sent that many bytes. finish ends it and gives its error.
func stall(t *testing.T, in *Intake, conn *connection.Conn, isAuthentic bool, size int) (finish func() error) {
	t.Helper()
	source, sender := io.Pipe()
	result := make(chan error, 1)
	go func() {
		body, err := in.Read(httptest.NewRecorder(), httptest.NewRequest(http.MethodPost, "/", source), conn, isAuthentic)
		if err == nil {
			body.Release()
		}
		source.Close()
		result <- err
	}()
	_, _ = sender.Write(make([]byte, size)) // it fails if the body is dropped, which finish tells
	return func() error {
		sender.Close()
		return <-result
	}
}

func provenConnection(t *testing.T) *connection.Conn {
	t.Helper()
	socket, _ := net.Pipe()
	ctx := connection.NewPool(1).Context(t.Context(), socket)
	conn := connection.Of(httptest.NewRequestWithContext(ctx, http.MethodPost, "/", nil))
	conn.Begin(time.Now())
	return conn
}

func TestWhichBodyIsDroppedForAnother(t *testing.T) {
	// Their buffers take 4 and 16 KiB. The last to come is a stranger's small one.
	const small, large = 1, 5 << 10
	type body struct {
		isProven, isAuthentic bool
		size                  int
	}
	for name, c := range map[string]struct {
		bodies  []body
		budget  int64
		dropped int
	}{
		"the largest":                      {[]body{{size: small}, {size: large}, {size: small}}, 24 << 10, 1},
		"the oldest of equals":             {[]body{{size: small}, {size: small}}, 8 << 10, 0},
		"a proven connection's last":       {[]body{{isProven: true, size: large}, {size: small}}, 20 << 10, 1},
		"the newcomer before a proven one": {[]body{{isProven: true, size: large}}, 16 << 10, 1},
		"never an authentic one":           {[]body{{isAuthentic: true, size: large}}, 16 << 10, 1},
	} {
		t.Run(name, func(t *testing.T) {
			in := New(1<<20, c.budget)
			var finishes []func() error
			for _, b := range append(c.bodies, body{size: small}) {
				var conn *connection.Conn
				if b.isProven {
					conn = provenConnection(t)
				}
				finishes = append(finishes, stall(t, in, conn, b.isAuthentic, b.size))
			}
			for i, finish := range finishes {
				if err := finish(); errors.Is(err, ErrOverloaded) != (i == c.dropped) {
					t.Errorf("body %d: %v", i, err)
				}
			}
			if left := in.Taken(); left != 0 {
				t.Errorf("%d bytes are still counted", left)
			}
		})
	}
}

func TestStrangersThatStallDoNotKeepALargerBodyOut(t *testing.T) {
	in := New(1<<20, 1<<20)
	for range 16 {
		finish := stall(t, in, nil, false, 60<<10)
		t.Cleanup(func() { _ = finish() })
	}
	if _, err := read(in, bytes.NewReader(make([]byte, 400<<10)), false); err != nil {
		t.Error(err)
	}
}

func TestLargeBodiesLeaveRoomForSmallOnes(t *testing.T) {
	in := New(1<<20, 1<<20)
	var finishes []func() error
	for range 4 {
		finishes = append(finishes, stall(t, in, nil, true, 200<<10))
	}
	if _, err := read(in, bytes.NewReader([]byte("{}")), false); err != nil {
		t.Error(err)
	}
	for i, finish := range finishes {
		if err := finish(); (err != nil) != (i == 3) {
			t.Errorf("body %d: %v", i, err)
		}
	}
}
