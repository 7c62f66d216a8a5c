package main

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"cpsd/internal/cli/textfile"
	"cpsd/internal/sim"
)

// checkOutput refuses an output file that cannot be written, or that is the input.
// It is called before the run, so that a long run is not lost.
func checkOutput(path string, s sim.Settings) error {
	if path == "" {
		return nil
	}
	if sameFile(path, s.Trace) || sameFile(path, s.SUMO) {
		return fmt.Errorf("%s is the traffic to be read: write to another file", path)
	}
	if sameFile(path, s.Offers) {
		return fmt.Errorf("%s holds the offers to be read: write to another file", path)
	}
	if sameFile(path, s.Buildings) || sameFile(path, s.Map) {
		return fmt.Errorf("%s holds the buildings to be read: write to another file", path)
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

// note prints a line for the user on standard error.
func note(text string) { fmt.Fprintln(os.Stderr, textfile.Printable(text)) }

func warn(warnings []string) {
	for _, w := range warnings {
		note("Warning: " + w)
	}
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
