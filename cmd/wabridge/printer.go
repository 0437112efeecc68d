package main

import (
	"bufio"
	"context"
	"io"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/line"
)

// recordPrinter writes a line for each record.
type recordPrinter struct {
	out      *bufio.Writer
	terminal bool
	// flushed counts the lines that are known to have been written.
	lines, flushed int
}

func newRecordPrinter(w io.Writer) *recordPrinter {
	return &recordPrinter{out: bufio.NewWriterSize(w, 64<<10), terminal: isTerminal(w)}
}

// printJSON changes no byte, unless a terminal would obey it.
func (p *recordPrinter) printJSON(value []byte) error {
	if p.terminal {
		value = line.EscapeJSON(value)
	}
	return p.print(value)
}

func (p *recordPrinter) print(text []byte) error {
	p.lines++
	_, _ = p.out.Write(text) // the next write fails with the same error
	return p.out.WriteByte('\n')
}

func (p *recordPrinter) flush(context.Context) error {
	err := p.out.Flush()
	if err == nil {
		p.flushed = p.lines
	}
	return err
}
