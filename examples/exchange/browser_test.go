package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/emulation"
	devtools "github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// startBrowser runs headless Chromium until the test ends.
func startBrowser(t *testing.T) context.Context {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(findChromium(t)),
		chromedp.DisableGPU,
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // as root it will not start otherwise
		// Each tab would otherwise render the browser's own toolbar and start spare processes.
		chromedp.Flag("disable-features", "Translate,BlinkGenPropertyTrees,SpareRendererForSitePerProcess,"+
			"WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,InitialWebUI,WebUIReloadButton,PreloadTopChromeWebUI"),
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
	)
	allocator, release := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(release)
	browser, quit := chromedp.NewContext(allocator)
	t.Cleanup(quit)
	require.NoError(t, chromedp.Do(browser))
	return browser
}

func findChromium(t *testing.T) string {
	t.Helper()
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	const missing = "chromium is not on PATH: install it, on Debian with apt-get install chromium"
	if os.Getenv("CROSSBOOK_REQUIRE_ALL") == "1" {
		t.Fatal(missing)
	}
	t.Skip(missing)
	return ""
}

type screen struct {
	name          string
	width, height int64
}

var desktop, phone = screen{"desktop", 1280, 1000}, screen{"phone", 360, 740}

type tab struct {
	t   *testing.T
	ctx context.Context
}

func openTab(browser context.Context, t *testing.T, url string) tab {
	t.Helper()
	return openTabOn(browser, t, desktop, url, "")
}

// openTabOn is a demo user's, if one is named. It fails the test if the page throws, or breaks its
// Content-Security-Policy.
func openTabOn(browser context.Context, t *testing.T, size screen, url, user string) tab {
	t.Helper()
	ctx, closeTab := chromedp.NewContext(browser)
	require.NoError(t, chromedp.Do(ctx))
	messages, done := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(done)
		for m, err := range messages {
			if err != nil {
				return
			}
			if m.Type == chromedp.ConsoleException || strings.Contains(m.Text, "Content Security Policy") {
				t.Errorf("%s:%d: %s", m.URL, m.Line+1, m.Text)
			}
		}
	}()
	t.Cleanup(func() {
		closeTab()
		<-done
	})
	b := tab{t, ctx}
	if user != "" {
		b.do(chromedp.Func(func(ctx context.Context, target *chromedp.Target) error {
			script := fmt.Sprintf(`if (location.protocol === "http:") sessionStorage.user ??= %q`, user)
			_, err := cdp.Call(ctx, target, devtools.AddScriptToEvaluateOnNewDocument, devtools.AddScriptToEvaluateOnNewDocumentParams{Source: script})
			return err
		}))
	}
	b.do(chromedp.EmulateViewport(size.width, size.height), chromedp.Navigate(url))
	return b
}

// fits requires that the page needs no scrolling sideways. If EXCHANGE_SCREENSHOTS names a folder, it
// leaves a picture there.
func (b tab) fits(name string) {
	b.t.Helper()
	b.evaluates(`document.documentElement.scrollWidth - document.documentElement.clientWidth`, "0")
	if folder := os.Getenv("EXCHANGE_SCREENSHOTS"); folder != "" {
		picture, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
		require.NoError(b.t, err)
		require.NoError(b.t, os.WriteFile(filepath.Join(folder, path.Base(b.t.Name())+"-"+name+".png"), picture, 0o600))
	}
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()
	require.NoError(b.t, chromedp.Do(ctx, steps...))
}

func (b tab) setLocale(locale string) {
	b.t.Helper()
	b.do(chromedp.Func(func(ctx context.Context, target *chromedp.Target) error {
		_, err := cdp.Call(ctx, target, emulation.SetLocaleOverride, emulation.SetLocaleOverrideParams{Locale: locale})
		return err
	}))
}

// evaluates waits for a JavaScript expression to have a value, written as a string.
func (b tab) evaluates(expression, want string) {
	b.t.Helper()
	eventually(b.t, func(c *assert.CollectT) {
		got, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+expression+")"))
		require.NoError(c, err)
		assert.Equal(c, want, got, expression)
	})
}

// textOf is an expression for the visible text of the elements that match selector, with single spaces.
func textOf(selector string) string {
	return fmt.Sprintf(`[...document.querySelectorAll(%q)].filter(e => e.checkVisibility())
		.map(e => e.innerText).join(" ").replace(/\s+/g, " ").trim()`, selector)
}

func (b tab) shows(selector, want string) {
	b.t.Helper()
	b.evaluates(textOf(selector), want)
}

// mentions is shows for a part of the text.
func (b tab) mentions(selector, part string) {
	b.t.Helper()
	b.evaluates(fmt.Sprintf(`(text => text.includes(%q) || text)(%s)`, part, textOf(selector)), "true")
}

// click presses where an element is, once nothing covers it. It aims and presses in one step, since a
// live page can move between two.
func (b tab) click(selector string) {
	b.t.Helper()
	b.evaluates(fmt.Sprintf(`(target => {
		if (!target?.checkVisibility() || target.matches(":disabled") || document.readyState !== "complete") return "absent";
		target.scrollIntoView({block: "nearest"});
		const box = target.getClientRects()[0], hit = document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2);
		if (!target.contains(hit) && !hit?.matches(".markets h2 a")) return "covered by " + hit?.outerHTML;
		hit.focus();
		hit.click();
		return "pressed";
	})(document.querySelector(%q))`, selector), "pressed")
}

// set gives a value to a field for which the browser has a picker.
func (b tab) set(selector, value string) {
	b.t.Helper()
	b.evaluates(fmt.Sprintf(`(field => (field.value = %q, field.dispatchEvent(new Event("input", {bubbles: true})), field.value))
		(document.querySelector(%q))`, value, selector), value)
}

func (b tab) press(keys string) {
	b.t.Helper()
	b.do(chromedp.KeyEvent(keys))
}

// enter puts text over what a field holds, all at once as a paste would. A final \r presses Enter.
func (b tab) enter(selector, text string) {
	b.t.Helper()
	text, send := strings.CutSuffix(text, "\r")
	b.click(selector)
	b.evaluates(fmt.Sprintf(`(field => (field.select(), field.matches(%q) && document.execCommand("insertText", false, %q)))(document.activeElement)`,
		selector, text), "true")
	if send {
		b.press("\r")
	}
}

// signIn gives a name or a token, and waits for the page to load again.
func (b tab) signIn(credential string) tab {
	b.t.Helper()
	b.evaluates(`window.before = document.readyState`, "complete")
	b.enter("#credential", credential+"\r")
	b.evaluates(`window.before + " " + document.readyState`, "undefined complete")
	return b
}

// order fills in the ticket and sends it. Without a price it is a market order.
func (b tab) order(side, outcome, quantity, price string) {
	b.t.Helper()
	b.fillTicket(side, outcome, quantity, price)
	b.click("#submit")
}

func (b tab) fillTicket(side, outcome, quantity, price string) {
	b.t.Helper()
	b.click("[name=side][value=" + side + "]")
	b.click("[name=outcome][value=" + outcome + "]")
	if price == "" {
		b.click("[name=type][value=market]")
	} else {
		b.click("[name=type][value=limit]")
		b.enter("#price", price)
	}
	b.enter("#quantity", quantity)
}
