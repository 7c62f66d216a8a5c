package main

import (
	"cmp"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// A progress shows how much of a run is done, if standard error is a terminal.
// Failures to draw are ignored: they are no reason to stop a run.
type progress struct {
	name string
	bar  *progressbar.ProgressBar
}

func onTerminal() bool { return term.IsTerminal(int(os.Stderr.Fd())) }

func newBar(steps int64, options ...progressbar.Option) *progressbar.ProgressBar {
	return progressbar.NewOptions64(steps, append(options,
		progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetWidth(25), progressbar.OptionClearOnFinish())...)
}

// countRuns shows how many runs are done, if standard error is a terminal.
func countRuns(total int) (show func(done int), end func()) {
	bar := newBar(int64(total), progressbar.OptionSetVisibility(total > 0 && onTerminal()),
		progressbar.OptionShowCount(), progressbar.OptionSetRenderBlankState(true))
	return func(done int) { _ = bar.Set(done) }, func() { _ = bar.Exit() }
}

func (p *progress) show(done, total time.Duration) {
	if !onTerminal() {
		return
	}
	if p.bar == nil {
		const spinner = -1 // for a total that is not known
		p.bar = newBar(cmp.Or(total.Milliseconds(), spinner),
			progressbar.OptionThrottle(200*time.Millisecond), progressbar.OptionSetSpinnerChangeInterval(0))
	}
	p.bar.Describe(p.name + ", " + done.Truncate(time.Second).String() + " simulated")
	_ = p.bar.Set64(done.Milliseconds())
}

func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
