// Package bodies reads saved webhook bodies from files and standard input.
package bodies

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"strconv"
	"strings"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/textfile"
)

// Stdin is the name that stands for standard input.
const Stdin = "-"

// Body is one webhook body.
type Body struct {
	// Place is the file and line that it came from, safe to print.
	Place string
	Bytes []byte
	// Warning, if not empty, says with a place of its own that some of the text will not survive.
	Warning string
}

// Reader reads the bodies of files.
type Reader struct {
	Stdin io.Reader
	// Raw takes each file as one body, byte for byte, whatever it holds.
	Raw bool
}

// Read gives the bodies of each file in order. A file may hold one JSON value or several, or arrays of them.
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
		content, err = textfile.Decode(content)
	}
	if err != nil {
		return yield(Body{}, fmt.Errorf("%s: %w", label, err))
	}
	return (&scanner{label: label, text: content, yield: yield}).scan()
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
