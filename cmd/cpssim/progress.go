package main

import (
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// A progress shows how much of a run is done, if standard error is a terminal.
// Failures to draw are ignored: they are no reason to stop a run.
type progress struct {
	name     string
	terminal bool
	bar      *progressbar.ProgressBar
}

func newProgress(name string) *progress {
	return &progress{name: name, terminal: term.IsTerminal(int(os.Stderr.Fd()))}
}

func (p *progress) show(done, total time.Duration) {
	if !p.terminal {
		return
	}
	if p.bar == nil {
		steps := total.Milliseconds()
		if steps == 0 {
			steps = -1 // a spinner
		}
		p.bar = progressbar.NewOptions64(steps, progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetWidth(25),
			progressbar.OptionThrottle(200*time.Millisecond), progressbar.OptionClearOnFinish(),
			progressbar.OptionSetSpinnerChangeInterval(0))
	}
	p.bar.Describe(p.name + ", " + done.Truncate(time.Second).String() + " simulated")
	_ = p.bar.Set64(done.Milliseconds())
}

func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
