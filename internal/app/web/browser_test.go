package web

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
)

// A tab is headless Chromium, signed in to a site. The test fails if the page
// throws, or does what its content security policy forbids.
type tab struct {
	*site
	ctx context.Context
}

func findChromium(t *testing.T) string {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("XMLEDGE_REQUIRE_BROWSER") == "1" {
		t.Fatal("Chromium is not installed, and XMLEDGE_REQUIRE_BROWSER=1 requires it")
	}
	t.Skip("Chromium is not installed, so the page is not tested")
	return ""
}

func openTab(t *testing.T, settings string, files map[string]string) *tab {
	t.Helper()
	// The sandbox is not to be had as root or in most containers.
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(findChromium(t)), chromedp.NoSandbox, chromedp.StartTimeout(patience),
		chromedp.Flag("font-render-hinting", "none"))
	b := &tab{site: startSite(t, settings, files)}
	ctx, cancelBrowser := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, cancelTab := chromedp.NewContext(ctx)
	var listening sync.WaitGroup
	t.Cleanup(func() {
		cancelTab()
		cancelBrowser()
		listening.Wait()
	})
	b.ctx = ctx
	check(t, chromedp.Do(ctx, chromedp.EmulateViewport(1200, 760)))
	_, err := chromedp.Call(ctx, emulation.SetFocusEmulationEnabled, emulation.SetFocusEmulationEnabledParams{Enabled: true})
	check(t, err)
	messages := chromedp.Console(ctx)
	listening.Go(func() {
		for message, err := range messages {
			if err != nil {
				return
			}
			if message.Type != "debug" && !strings.Contains(message.Text, "Failed to load resource") {
				t.Errorf("the console says: %v", message)
			}
		}
	})
	b.do(chromedp.Navigate(b.Link()))
	b.sees(".pulse", "document")
	return b
}

func (b *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()
	check(b.t, chromedp.Do(ctx, steps...))
}

// value returns a script's result as text.
func (b *tab) value(script string) string {
	b.t.Helper()
	text, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("Promise.resolve("+script+").then(String)", chromedp.EvalAwaitPromise))
	check(b.t, err)
	return text
}

// until waits for a script to give true. It outlasts a reload of the page.
func (b *tab) until(script string) {
	b.t.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(20 * time.Millisecond) {
		if holds, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool]("Boolean("+script+")")); err == nil && holds {
			return
		}
		if time.Now().After(deadline) {
			b.t.Fatalf("never true: %s\nthe page shows:\n%s", script, b.value("document.body.innerText"))
		}
	}
}

// finding is a script for the first visible element that matches a selector and holds a text.
func finding(selector, text string) string {
	return fmt.Sprintf("[...document.querySelectorAll(%q)].find((e) => e.checkVisibility() && e.textContent.includes(%q))", selector, text)
}

func (b *tab) sees(selector, text string) {
	b.t.Helper()
	b.until(finding(selector, text))
}

func (b *tab) counts(selector string, count int) {
	b.t.Helper()
	b.until(fmt.Sprintf("document.querySelectorAll(%q).length === %d", selector, count))
}

// click uses the mouse, so it misses what is covered. Like a person, it clicks again
// if the page has changed under the pointer.
func (b *tab) click(selector, text string) {
	b.t.Helper()
	for range 5 {
		b.sees(selector, text)
		var x, y float64
		_, err := fmt.Sscan(b.value(`((e) => {
			if (!e) return 'gone';
			window.missed = true;
			window.watching?.abort();
			window.watching = new AbortController();
			addEventListener('click', (event) => { window.missed = !event.target.closest(`+strconv.Quote(selector)+`); },
				{ capture: true, signal: window.watching.signal });
			e.scrollIntoView({ block: 'center' });
			const box = e.getClientRects()[0];
			return [box.x + box.width / 2, box.y + box.height / 2].join(' ');
		})(`+finding(selector, text)+`)`), &x, &y)
		if err != nil {
			continue
		}
		b.do(chromedp.MouseClickXY(x, y))
		// The question fails only if the click has led to another page.
		if missed, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool]("window.missed === true")); err != nil || !missed {
			return
		}
	}
	b.t.Fatalf("cannot click %s with %q", selector, text)
}

func (b *tab) press(keys string) {
	b.t.Helper()
	b.do(chromedp.KeyEvent(keys))
}

// set puts a value in a field or a drop-down list.
func (b *tab) set(selector, value string) {
	b.t.Helper()
	b.sees(selector, "")
	equal(b.t, selector, b.value(fmt.Sprintf(`((e) => {
		e.value = %q;
		const taken = e.value;
		for (const type of ['input', 'change']) e.dispatchEvent(new Event(type, { bubbles: true }));
		return taken;
	})(%s)`, value, finding(selector, ""))), value)
}

// visit returns once the screen before has gone.
func (b *tab) visit(address string) {
	b.t.Helper()
	b.value(fmt.Sprintf("new Promise((done) => { addEventListener('hashchange', done, { once: true }); location.hash = %q; })", address))
}

// isAt waits until the tree's chosen row holds a text, and the address names it.
func (b *tab) isAt(label, text string) {
	b.t.Helper()
	b.sees(fmt.Sprintf("[aria-selected=true][data-label=%q] > .row", label), text)
	b.until(fmt.Sprintf("new URLSearchParams(location.hash).get('label') === %q", label))
}
