package browser

import (
	"fmt"
	"strings"
	"syscall"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// find presses the slash as a keyboard does. The driver would type it even after the page has taken the key.
func (b *tab) find(term string) {
	b.t.Helper()
	_, err := chromedp.Call(b.ctx, input.DispatchKeyEvent, input.DispatchKeyEventParams{Type: input.DispatchKeyEventTypeKeyDown, Key: "/", Text: "/"})
	must(b.t, err)
	b.press(term + kb.Enter)
}

func TestByKeyboardAlone(t *testing.T) {
	d := startDev(t)
	d.deliver(texts("first", "second", "third"))
	b := open(t, d.page, "")
	b.awaitText(".rows", "third", "second", "first")

	// The brand, five views, the search box, the field and Pause come first.
	b.press(strings.Repeat(kb.Tab, 10))
	b.awaitText(".row:focus-visible", "third")
	b.press(kb.End + kb.ArrowUp)
	b.awaitText(".row:focus-visible", "second")
	b.press(kb.Enter)
	b.awaitText("aside:focus #value", "wamid.second")
	b.press(kb.Escape)
	b.await(`document.querySelector('aside').hidden`)
	b.awaitText(".row:focus", "second")

	b.press("p")
	b.awaitText("#state", "Paused")
	d.deliver(texts("fourth"))
	b.awaitText("#tally", "1 waiting")
	if n := b.count(".row"); n != 3 {
		t.Errorf("a paused list has %d rows, want 3", n)
	}
	b.press("p")
	b.awaitText(".row", "fourth")
	b.awaitText(".row:focus", "second")

	b.find("wamid.third")
	b.awaitText("#tally", "1 match in 4 records")
	b.press(kb.ArrowDown + kb.Enter)
	b.awaitText("#value", "wamid.third")
}

func TestFieldFilter(t *testing.T) {
	d := startDev(t)
	d.run("send", "--sample", "text,template_rejected")
	b := open(t, d.page, "")
	b.await(`document.querySelectorAll('.row').length === 2`)
	b.do(chromedp.Focus(chromedp.CSS("#field")))
	eval[bool](b, `Object.assign(document.activeElement, { value: 'message_template_status_update' }).dispatchEvent(new Event('change'))`)
	b.await(`document.querySelectorAll('.row').length === 1 && document.activeElement.id === 'field'`)
	b.awaitText(".row", "REJECTED")
}

func TestASearchCanBeNarrowedAndReloaded(t *testing.T) {
	d := startDev(t)
	d.tellAStory()
	b := open(t, d.page, "")
	b.awaitText("#state", "Live")
	b.find("+1 (555) 010-0142")
	b.awaitText(".timeline", "Has my order shipped", "sent", "delivered", "read", "Great, thank you", "failed", "131047 Re-engagement message")

	b.click("summary")
	b.do(chromedp.SendKeys(chromedp.CSS("[name=type]"), "failed"+kb.Enter))
	b.awaitText("#tally", "1 match in")
	b.do(chromedp.Reload())
	b.awaitText(".timeline .row", "failed", "131047")
	b.await(`document.querySelector('#term').value === '+1 (555) 010-0142' && !document.title.includes('555')`)
	b.wantNoURLWith("010-0142")

	b.expected = []string{"400"}
	b.do(chromedp.SendKeys(chromedp.CSS("[name=since]"), "soon"+kb.Enter))
	b.awaitText("[role=alert]", "Since: want")
}

func TestRowsStayBoundedUnderAFlood(t *testing.T) {
	d := startDev(t)
	d.deliver(texts("held"))
	b := open(t, d.page, "")
	b.awaitText(".row", "held")
	b.press(kb.ArrowDown)
	flood := func(label string) {
		t.Helper()
		for batch := range 10 {
			words := make([]string, 500)
			for i := range words {
				words[i] = fmt.Sprintf("%s-%d-%d", label, batch, i)
			}
			d.deliver(texts(words...))
			if n := b.count(".row"); n > 201 {
				t.Fatalf("the page has %d rows, want at most 200 and the one that has the focus", n)
			}
		}
	}
	flood("live")
	b.awaitText(".row", "live-9-499")
	b.awaitText("#tally", "rows skipped")
	b.awaitText(".row:focus", "held")

	b.click("#pause")
	flood("paused")
	b.awaitText("#tally", "200 waiting")
	b.awaitText(".row", "live-9-499")
	b.click("#pause")
	b.awaitText(".row", "paused-9-499")
	if n := b.count(".row"); n != 200 {
		t.Errorf("the page has %d rows, want 200", n)
	}
	b.screenshot("flood")

	b.visit("#/search?term=" + userPhone)
	b.awaitText("main", "10,001 matches", "newest 500")
	if n := b.count(".row"); n != 500 {
		t.Errorf("the timeline has %d rows, want 500", n)
	}
}

func TestKafkaDownAndBack(t *testing.T) {
	d := startDev(t)
	d.deliver(texts("before"))
	b := open(t, d.inspect().page, "")
	b.awaitText(".row", "before")
	if strings.Contains(b.text("nav"), "Refused") {
		t.Error("inspect offers refused requests, which only dev sees")
	}

	must(t, d.Signal(syscall.SIGSTOP))
	b.awaitText("main", "Offline", "Trying again", "Kafka", "before")
	b.screenshot("kafka-down")
	must(t, d.Signal(syscall.SIGCONT))
	d.deliver(texts("after"))
	b.awaitText("main", "Live", "after", "before")
	if alerts, rows := b.count("[role=alert]"), b.count(".row"); alerts != 0 || rows != 2 {
		t.Errorf("the page has %d alerts and %d rows, want 0 and 2", alerts, rows)
	}
}

func TestASearchCanBeCancelled(t *testing.T) {
	d := startDev(t)
	d.deliver(texts("slow"))
	inspect := start(t, []string{"WABRIDGE_KAFKA_BROKERS=" + d.broker, "WABRIDGE_KAFKA_TIMEOUT=1m"}, "inspect", "--listen", "127.0.0.1:0")
	must(t, d.Signal(syscall.SIGSTOP))
	b := open(t, inspect.page, "#/search?term=wamid.slow")
	b.await(`document.querySelector('progress')`)
	b.screenshot("searching")
	b.click("#cancel")
	b.awaitText("#results", "Search cancelled")
	must(t, d.Signal(syscall.SIGCONT))
	b.press(kb.Enter) // Search again has the focus
	b.awaitText(".timeline", "slow")
}

func TestToken(t *testing.T) {
	d := startDev(t)
	d.deliver(texts("private"))
	inspect := d.inspect("--allow-host", "inspect.example.com")
	token := inspect.awaitLog(`token.*: (\w+)\n`)
	b := open(t, inspect.page, "#/search?term=wamid.private")
	b.expected = []string{"401"}
	b.await(`document.activeElement.id === 'token'`)
	b.press("not-the-token" + kb.Enter)
	b.awaitText("[role=alert]", "That token is wrong")
	b.screenshot("token")

	b.press(token + kb.Enter)
	b.awaitText(".timeline", "private")
	b.do(chromedp.Reload())
	b.awaitText(".timeline", "private")
	b.wantNoURLWith(token)
	if kept := eval[string](b, `location.href + document.cookie + JSON.stringify(localStorage) + document.body.outerHTML`); strings.Contains(kept, token) {
		t.Errorf("the token is left in: %s", kept)
	}

	eval[bool](b, `!sessionStorage.clear()`)
	b.click(".row")
	b.await(`document.activeElement.id === 'token' && !document.body.textContent.includes('private')`)
}
