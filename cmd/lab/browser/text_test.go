package browser

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"
)

func TestMarkupIsShownAsText(t *testing.T) {
	const (
		name = `<b class="planted">Ana</b><img class="planted" src="planted.png">`
		text = `</button><script class="planted">document.title = 'planted'</script>&amp;`
		id   = `wamid."><i class="planted">`
	)
	d := startDev(t)
	b := open(t, d.page, "")
	wantNoMarkup := func() {
		t.Helper()
		if n := b.count(".planted"); n > 0 {
			t.Errorf("%d elements were made of a sender's text", n)
		}
	}
	b.awaitText("main", "No events yet")
	d.deliver(from(name, message(id, text, time.Now())))
	b.awaitText(".row", text, name)
	b.click(".row")
	b.awaitText("aside dl", id, name)
	wantNoMarkup()

	b.click("aside dd a")
	b.awaitText("h1", id)
	b.awaitText(".timeline", text, name)
	wantNoMarkup()

	d.deliver(name)
	b.visit("#/dead-letters")
	b.awaitText(".row", "invalid_json")
	b.click(".row")
	b.awaitText("#value", name)
	wantNoMarkup()

	b.expected = []string{"TrustedHTML"}
	if got := eval[string](b, `try { document.body.innerHTML = 'markup' } catch (error) { error.name }`); got != "TypeError" {
		t.Errorf("the policy let a string become markup: %s", got)
	}
}

func TestDirectionStaysInsideItsText(t *testing.T) {
	d := startDev(t)
	d.deliver(from("\u2069\u202cمرحبا\u202e", message("wamid.turned", "\u202eolleh\u2067", time.Now())))
	b := open(t, d.page, "")
	b.awaitText(".row", `\u202eolleh\u2067`)
	b.click(".row")
	b.awaitText("#value", `\u202eolleh\u2067`)
	if text := b.text("body"); strings.ContainsAny(text, "\u202c\u202e\u2067\u2069") {
		t.Errorf("the page has a direction override: %q", text)
	}

	// Digits after right-to-left letters would move to their left, were the two not kept apart.
	d.deliver(from("مرحبا", message("wamid.arabic", "second", time.Now())))
	b.awaitText(".row", "second")
	b.await(`document.querySelector('.row .name').getBoundingClientRect().right < document.querySelector('.row .who .id').getBoundingClientRect().left`)
}

func TestJSONIsShownAsSent(t *testing.T) {
	d := startDev(t)
	d.deliver(body(`"messages":[{"from":"1","id":"wamid.numbers","timestamp":"1767225600","type":"new",` +
		`"new":{"big":12345678901234567890123,"2":1.10,"1":[{},[],1e400,"a\"{,\\"]}}]`))
	b := open(t, d.page, "")
	b.click(".row")
	b.awaitText("#value", `
    "new": {
      "big": 12345678901234567890123,
      "2": 1.10,
      "1": [
        {},
        [],
        1e400,
        "a\"{,\\"
      ]
    }
  }`)
}

func TestALargeDeadLetterIsShownInPartAndDownloadedWhole(t *testing.T) {
	d := startDev(t)
	sent := "caf\xe9\n" + strings.Repeat("0123456789", 300_000)
	d.deliver(sent)
	b := open(t, d.page, "#/dead-letters")
	b.click(".row")
	b.awaitText("aside", "invalid_json", "Parts", "2.9 MiB", "first 64 KiB", "not UTF-8", `caf\xe9`+"\n0123")
	b.screenshot("large-dead-letter")
	if n := b.count(".row"); n != 1 {
		t.Errorf("the delivery has %d rows", n)
	}

	dir := t.TempDir()
	_, err := chromedp.CallBrowser(b.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{
		Behavior: browser.SetDownloadBehaviorBehaviorAllow, DownloadPath: dir,
	})
	must(t, err)
	b.click("#download")
	name := strings.ReplaceAll(eval[string](b, `document.querySelector('.row').value`), "/", "-") + ".bin"
	var saved []byte
	eventually(t, func() (err error) {
		if saved, err = os.ReadFile(filepath.Join(dir, name)); err == nil && len(saved) == 0 {
			err = os.ErrNotExist // Chromium reserves the name first
		}
		return err
	})
	if string(saved) != sent {
		t.Errorf("the download has %d bytes, and is not the %d that were sent", len(saved), len(sent))
	}
}
