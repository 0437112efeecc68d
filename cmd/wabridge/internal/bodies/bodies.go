// Package bodies reads saved webhook bodies from files and standard input.
package bodies

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/textfile"
	"github.com/wabridge/wabridge/schemas"
)

// Stdin is the name that stands for standard input.
const Stdin = "-"

// Body is one webhook body.
type Body struct {
	// Place is the file and line that it came from, safe to print.
	Place string
	Bytes []byte
	// Warnings say, each with a place of its own, what the events will lack.
	Warnings []string
	// Stored is zero unless the body came from a line of "wabridge tail --json".
	Stored Stored
}

// Stored is how the bridge once received a body.
type Stored struct {
	// Provider is that of the route, which may have been the wrong one.
	Provider   schemas.Provider
	Endpoint   string
	ReceivedAt time.Time
}

// Reader reads the bodies of files.
type Reader struct {
	Stdin io.Reader
	// Raw takes each file as one body, byte for byte, whatever it holds.
	Raw bool
	// Provider, if set, sent every body. What looks like a piece of Meta's envelope is then left alone, unless it uses that envelope.
	Provider schemas.Provider
}

// Read gives the bodies of each file in order. A file may hold one JSON value or several, arrays of them,
// or a form on each line. A body is taken out of whatever a tool has wrapped it in.
// An error names its place and cause, and reading goes on after it.
func (r Reader) Read(ctx context.Context, names []string) iter.Seq2[Body, error] {
	return func(yield func(Body, error) bool) {
		for _, name := range names {
			if ctx.Err() != nil || !r.readFile(ctx, name, yield) {
				return
			}
		}
	}
}

func (r Reader) readFile(ctx context.Context, name string, yield func(Body, error) bool) bool {
	content, err := r.load(ctx, name)
	label := labelOf(name)
	if err == nil && r.Raw {
		return yield(Body{Place: label, Bytes: content}, nil)
	}
	if err == nil {
		content, err = decode(content)
	}
	if err != nil {
		return yield(Body{}, fmt.Errorf("%s: %w", label, err))
	}
	if !bytes.Contains(content, []byte("\n")) {
		content = bytes.ReplaceAll(content, []byte("\r"), []byte("\n"))
	}
	return (&scanner{label: label, text: content, opener: &opener{provider: r.Provider, yield: yield}}).scan()
}

// maxUnpacked keeps a small file from filling the memory.
const maxUnpacked = 256 << 20

// decode gives the text of a file or of a wrapped body.
func decode(content []byte) ([]byte, error) {
	if !bytes.HasPrefix(content, []byte("\x1f\x8b")) {
		return textfile.Decode(content)
	}
	unpacking, err := gzip.NewReader(bytes.NewReader(content))
	if err == nil {
		content, err = io.ReadAll(io.LimitReader(unpacking, maxUnpacked+1))
	}
	switch {
	case err != nil:
		return nil, fmt.Errorf("it is compressed with gzip, and damaged: %w", err)
	case len(content) > maxUnpacked:
		return nil, fmt.Errorf("it is compressed with gzip, and holds over %d MiB; unpack it first", maxUnpacked>>20)
	}
	return textfile.Decode(content)
}

func (r Reader) load(ctx context.Context, name string) ([]byte, error) {
	if name == Stdin {
		return ReadAll(ctx, r.Stdin)
	}
	content, err := os.ReadFile(name)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return content, err
}

// ReadAll is [io.ReadAll] that gives up when ctx ends, so that an interrupt stops a command that waits for input.
func ReadAll(ctx context.Context, r io.Reader) ([]byte, error) {
	var content []byte
	done := make(chan error, 1)
	go func() {
		var err error
		content, err = io.ReadAll(r)
		done <- err
	}()
	select {
	case err := <-done:
		return content, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// IsBlank reports whether content is only white space, in any encoding that [Reader.Read] knows.
func IsBlank(content []byte) bool {
	text, err := textfile.Decode(content)
	return err == nil && len(bytes.TrimLeft(text, between)) == 0
}

func labelOf(name string) string {
	switch {
	case name == Stdin:
		return "standard input"
	case name == "" || strings.ContainsFunc(name, func(r rune) bool { return !strconv.IsPrint(r) }):
		return strconv.Quote(name)
	}
	return name
}
