package browser

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
)

// overflowing lists the panes that scroll sideways, and the controls that stick out of the window.
const overflowing = `[
	...[...document.querySelectorAll('html, main, aside')].filter((node) => node.scrollWidth > node.clientWidth),
	...[...document.querySelectorAll('nav a, button, input, select')].filter((node) => node.getBoundingClientRect().right > document.documentElement.clientWidth),
].map((node) => node.localName + '#' + node.id)`

// illegible lists the texts whose contrast with all that is painted behind them is under WCAG's 4.5.
const illegible = `(() => {
	const canvas = new OffscreenCanvas(1, 1).getContext('2d', { willReadFrequently: true });
	const luminance = (colours) => {
		for (canvas.fillStyle of colours) canvas.fillRect(0, 0, 1, 1);
		const [r, g, b] = [...canvas.getImageData(0, 0, 1, 1).data].map((c) => (c > 10 ? ((c / 255 + 0.055) / 1.055) ** 2.4 : c / 3294.6));
		return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
	};
	const behind = (node) => (node ? [...behind(node.parentElement), getComputedStyle(node).backgroundColor] : []);
	return [...document.querySelectorAll('body *')]
		.filter((node) => node.checkVisibility() && [...node.childNodes].some((child) => child.data?.trim()))
		.filter((node) => Math.abs(Math.log(luminance(behind(node)) / luminance([getComputedStyle(node).color]))) < Math.log(4.5))
		.map((node) => node.textContent);
})()`

const failedID = "wamid.HBgLMTU1NTAxMDAxNDIVAgARGBI5QTND"

// tellAStory delivers a chat that ends in a failed message, and a little of everything else.
func (d *dev) tellAStory() {
	d.t.Helper()
	const replyID = "wamid.HBgLMTU1NTAxMDAxNDIVAgARGBI1RjQ3"
	yesterday := time.Now().Add(-26 * time.Hour)
	d.run("rewind", "order-service", "messages", "--since", "1h")
	d.run("send", "--provider", "enablex", "--sample", "template_approved,location")
	d.run("send", "--provider", "ycloud", "--sample", "image,button_reply")
	d.deliver(`{"object":"whatsapp_business_account","entry":[{"id":"100000000000001","changes":[`)
	d.run("rewind", "audit-log", "message_template_status_update", "--since", "0s")
	d.deliver(from("Sample User", message("wamid.HBgLMTU1NTAxMDAxNDIVAgASGBQzQTRB", "Hello! Has my order shipped yet?", yesterday)))
	for i, step := range []string{"sent", "delivered", "read"} {
		d.deliver(status(replyID, step, yesterday.Add(time.Duration(40+9*i*i)*time.Second)))
	}
	d.deliver(from("Sample User", message("wamid.HBgLMTU1NTAxMDAxNDIVAgASGBQ3QzFF", "Great, thank you", yesterday.Add(3*time.Minute))))
	d.deliver(status(failedID, "failed", time.Now()))
	d.post("an-old-secret", texts("refused"), http.StatusUnauthorized)
}

func TestEveryViewFitsAndIsLegible(t *testing.T) {
	d := startDev(t)
	d.tellAStory()
	b := open(t, d.page, "")
	b.awaitText(".rows", "Re-engagement")
	failed := eval[string](b, `document.querySelector('.bad .row').value`)
	b.do(chromedp.EmulateViewport(1280, 680))
	b.click(".bad .row")
	b.awaitText("#value", failedID)
	b.screenshot("readme")

	long := strings.Repeat("W", 300)
	d.deliver(from(long, message("wamid."+long, long, time.Now())))
	b.awaitText(".row", "WWW")
	views := []struct{ name, fragment, selector, word string }{
		{"events", "#/events", ".rows", "Great, thank you"},
		{"event", "#/events?at=" + failed, "#value", failedID},
		{"long-event", "#/events?at=" + eval[string](b, `document.querySelector('.row').value`), "#value", long},
		{"empty", "#/events?field=template_correct_category_detection", ".blank", "Nothing in"},
		{"dead-letter", "#/dead-letters?at=" + eval[string](b, `document.querySelector('.warn .row').value`), "#value", "changes"},
		{"timeline", "#/search?term=" + userPhone, ".timeline", "Re-engagement"},
		{"nothing-found", "#/search?since=30d&term=X" + long, "#results", "Nothing matches"},
		{"topics", "#/topics", "table", "order-service"},
		{"refused", "#/refused", "table", "credential_wrong"},
	}
	backgrounds := map[string]bool{}
	for _, scheme := range []string{"light", "dark"} {
		b.prefer(scheme)
		backgrounds[eval[string](b, `getComputedStyle(document.body).backgroundColor`)] = true
		for _, width := range []int64{1280, 375} {
			b.do(chromedp.EmulateViewport(width, 720))
			for _, view := range views {
				name := fmt.Sprintf("%s-%s-%d", view.name, scheme, width)
				b.visit(view.fragment)
				b.awaitText(view.selector, view.word)
				b.screenshot(name)
				if found := eval[[]string](b, overflowing); len(found) > 0 {
					t.Errorf("%s: too wide: %q", name, found)
				}
				if found := eval[[]string](b, illegible); len(found) > 0 {
					t.Errorf("%s: too faint: %.40q", name, found)
				}
			}
		}
	}
	if len(backgrounds) != 2 {
		t.Errorf("both schemes have the background %v", backgrounds)
	}
}
