package main

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"cpsd/internal/cli/textfile"
	"cpsd/internal/sim"
)

// checkOutput refuses, before a long run, a file that could not or must not be written after it.
func checkOutput(path string, s sim.Settings) error {
	if path == "" {
		return nil
	}
	if sameFile(path, s.Trace) || sameFile(path, s.SUMO) {
		return fmt.Errorf("%s is the traffic to be read: write to another file", path)
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return fmt.Errorf("%s is a directory: name a file in it", path)
	}
	if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
		return fmt.Errorf("%s cannot be written: make the directory %s first", path, filepath.Dir(path))
	}
	return nil
}

// saveOutput writes a file if one is named, and touches it only once its content is whole.
func saveOutput(path string, write func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	var content bytes.Buffer
	if err := write(&content); err != nil {
		return err
	}
	return os.WriteFile(path, content.Bytes(), 0o666)
}

// note tells the user something that is no part of a command's output.
func note(text string) { fmt.Fprintln(os.Stderr, textfile.Printable(text)) }

// countRuns shows how many runs are done, if standard error is a terminal.
func countRuns(total int) (show func(done int), end func()) {
	bar := progressbar.NewOptions(total, progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetWidth(25),
		progressbar.OptionSetVisibility(total > 0 && term.IsTerminal(int(os.Stderr.Fd()))),
		progressbar.OptionShowCount(), progressbar.OptionClearOnFinish(), progressbar.OptionSetRenderBlankState(true))
	// A failure to draw is no reason to stop.
	return func(done int) { _ = bar.Set(done) }, func() { _ = bar.Exit() }
}
