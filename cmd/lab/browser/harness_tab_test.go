package browser

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

// tab is a Chromium of its own. The test fails if its page asks another origin for anything,
// or has anything in its console, where the content policy reports too.
type tab struct {
	t   *testing.T
	ctx context.Context

	mu                 sync.Mutex
	requested, console []string
	// expected are words of console messages that are in order.
	expected []string
}

func open(t *testing.T, origin, fragment string) *tab {
	t.Helper()
	allocator, stop := chromedp.NewExecAllocator(context.WithoutCancel(t.Context()), append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.NoSandbox, // which root cannot have
		chromedp.DisableGPU, chromedp.WindowSize(1280, 800), chromedp.WSURLReadTimeout(patience),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-domain-reliability", true), chromedp.Flag("no-pings", true),
		// Whatever Chromium still wants of its makers, it can look up no name.
		chromedp.Flag("no-proxy-server", true), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
	)...)
	t.Cleanup(stop)
	ctx, cancel := chromedp.NewContext(allocator)
	t.Cleanup(cancel)
	b := &tab{t: t, ctx: ctx}
	if err := chromedp.Listen(ctx, b.note); err != nil {
		t.Fatalf("Chromium does not start; `apt-get install chromium` installs it: %v", err)
	}
	t.Cleanup(func() { b.check(origin) })
	b.do(chromedp.EmulateViewport(1280, 720), chromedp.Navigate(origin+fragment))
	return b
}

func (b *tab) note(event any) {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch e := event.(type) {
	case *network.EventRequestWillBeSent:
		b.requested = append(b.requested, e.Request.URL)
	case *runtime.EventConsoleAPICalled:
		b.console = append(b.console, fmt.Sprint("a call of console.", e.Type))
	case *runtime.EventExceptionThrown:
		b.console = append(b.console, fmt.Sprintf("%s %+v", e.ExceptionDetails.Text, e.ExceptionDetails.Exception))
	case *log.EventEntryAdded:
		if e.Entry.Level != log.EntryLevelVerbose {
			b.console = append(b.console, e.Entry.Text)
		}
	}
}

func (b *tab) check(origin string) {
	b.wantNoURLWith(userPhone, "wamid")
	b.mu.Lock()
	defer b.mu.Unlock()
	if !slices.Contains(b.requested, origin+"js/main.js") {
		b.t.Errorf("the requests were not seen: %q", b.requested)
	}
	for _, url := range b.requested {
		if !strings.HasPrefix(url, origin) {
			b.t.Errorf("the page asked for %s", url)
		}
	}
	for _, text := range b.console {
		if !slices.ContainsFunc(b.expected, func(word string) bool { return strings.Contains(text, word) }) {
			b.t.Errorf("the console has: %s", text)
		}
	}
}

func (b *tab) wantNoURLWith(words ...string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, word := range words {
		if all := strings.Join(b.requested, "\n"); strings.Contains(all, word) {
			b.t.Errorf("%s is in a requested URL:\n%s", word, all)
		}
	}
}

func (b *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()
	must(b.t, chromedp.Do(ctx, steps...))
}

func (b *tab) press(keys string) { b.t.Helper(); b.do(chromedp.KeyEvent(keys)) }

func (b *tab) click(selector string) { b.t.Helper(); b.do(chromedp.Click(chromedp.CSS(selector))) }

func (b *tab) visit(fragment string) {
	b.t.Helper()
	eval[string](b, "location.hash = "+quote(fragment))
}

func (b *tab) prefer(scheme string) {
	b.t.Helper()
	_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}},
	})
	must(b.t, err)
}

func eval[T any](b *tab, expression string) T {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()
	value, err := chromedp.Run(ctx, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
	must(b.t, err)
	return value
}

// await waits for an expression to be true.
func (b *tab) await(expression string) {
	b.t.Helper()
	eventually(b.t, func() error {
		if !eval[bool](b, "Boolean("+expression+")") {
			return fmt.Errorf("%s is not true of this page:\n%.2000s", expression, b.text("body"))
		}
		return nil
	})
}

// awaitText waits until the first element that the selector finds has all the words, in that order.
func (b *tab) awaitText(selector string, words ...string) {
	b.t.Helper()
	eventually(b.t, func() error {
		text := b.text(selector)
		rest := text
		for _, word := range words {
			var found bool
			if _, rest, found = strings.Cut(rest, word); !found {
				return fmt.Errorf("%s lacks %q:\n%.2000s", selector, word, text)
			}
		}
		return nil
	})
}

func (b *tab) text(selector string) string {
	b.t.Helper()
	return eval[string](b, "document.querySelector("+quote(selector)+")?.textContent ?? ''")
}

func (b *tab) count(selector string) int {
	b.t.Helper()
	return eval[int](b, "document.querySelectorAll("+quote(selector)+").length")
}

func (b *tab) screenshot(name string) {
	b.t.Helper()
	if dir := os.Getenv("TEST_SCREENSHOTS"); dir != "" {
		picture, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
		must(b.t, err)
		must(b.t, os.WriteFile(filepath.Join(dir, name+".png"), picture, 0o600))
	}
}
