package web

import (
	"flag"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"
)

var writeScreenshot = flag.Bool("screenshot", false, "write docs/page.png")

// TestScreenshot checks that the scene in the README can still be had.
func TestScreenshot(t *testing.T) {
	files := map[string]string{}
	names, err := filepath.Glob("../../../examples/*.*")
	check(t, err)
	for _, name := range names {
		text, err := os.ReadFile(name)
		check(t, err)
		files[filepath.Base(name)] = string(text)
	}
	b := openTab(t, "", files)
	b.do(chromedp.EmulateViewport(1060, 592, chromedp.EmulateScale(2)))
	b.visit("#/search?q=pump+OR+fog")
	b.sees(".snippet", "her pump had failed")
	if *writeScreenshot {
		picture, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
		check(t, err)
		check(t, os.WriteFile("../../../docs/page.png", picture, 0o644))
	}
}
