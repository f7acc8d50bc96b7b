package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/emulation"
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

type tab struct {
	t   *testing.T
	ctx context.Context
}

// openTab fails the test if the page throws, or breaks its Content-Security-Policy.
func openTab(browser context.Context, t *testing.T, url string) tab {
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
	b.do(chromedp.EmulateViewport(1280, 1000), chromedp.Navigate(url))
	return b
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

// shows waits for the visible text of the elements that match selector, with single spaces.
func (b tab) shows(selector, want string) {
	b.t.Helper()
	b.evaluates(fmt.Sprintf(`[...document.querySelectorAll(%q)].filter(e => e.checkVisibility())
		.map(e => e.innerText).join(" ").replace(/\s+/g, " ").trim()`, selector), want)
}

func (b tab) click(selector string) {
	b.t.Helper()
	b.do(chromedp.Click(chromedp.CSS(selector)))
}

func (b tab) press(keys string) {
	b.t.Helper()
	b.do(chromedp.KeyEvent(keys))
}

// enter types over what a field holds.
func (b tab) enter(selector, text string) {
	b.t.Helper()
	b.click(selector)
	b.evaluates(fmt.Sprintf(`document.activeElement.select?.() ?? document.activeElement.matches(%q)`, selector), "true")
	b.press(text)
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
