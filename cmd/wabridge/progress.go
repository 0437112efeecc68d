package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/line"
)

var errInterrupted = errors.New("interrupted")

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// progress is standard error during a long command: lines of text, and below them a bar if it is a terminal.
type progress struct {
	out   io.Writer
	drawn bool
	bar   *progressbar.ProgressBar
}

func (a *app) newProgress() *progress { return &progress{out: a.stderr, drawn: isTerminal(a.stderr)} }

func (p *progress) set(done, total int64) {
	if !p.drawn || total == 0 {
		return
	}
	// A bar that has been full is not drawn again, so a total that grows needs a new one.
	if p.bar == nil || total != p.bar.GetMax64() {
		p.bar = progressbar.NewOptions64(total, progressbar.OptionSetWriter(p.out), progressbar.OptionThrottle(100*time.Millisecond),
			progressbar.OptionShowCount(), progressbar.OptionClearOnFinish(), progressbar.OptionSetRenderBlankState(true))
	}
	_ = p.bar.Set64(done) // a bar that cannot be drawn is no reason to stop
}

func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}

func (p *progress) sayf(format string, args ...any) {
	p.clear()
	fmt.Fprintln(p.out, line.Escape(fmt.Sprintf(format, args...)))
}

func (p *progress) warn(text string) { p.sayf("warning: %s", text) }

// counted gives "1 event" or "2 events".
func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	if stem, ok := strings.CutSuffix(noun, "y"); ok {
		noun = stem + "ie"
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
