package main

import (
	"fmt"
	"os"
	"runtime"
	"slices"
)

// A reporter stands in for a test, to which a test bed reports.
type reporter struct {
	failed   bool
	cleanups []func()
}

// run calls f, takes down what it set up, and says whether all went well.
func run(f func(*reporter)) bool {
	r, done := new(reporter), make(chan struct{})
	go func() {
		defer close(done)
		defer func() {
			for _, cleanup := range slices.Backward(r.cleanups) {
				cleanup()
			}
		}()
		f(r)
	}()
	<-done
	return !r.failed
}

func (*reporter) Helper()            {}
func (r *reporter) Failed() bool     { return r.failed }
func (r *reporter) Cleanup(f func()) { r.cleanups = append(r.cleanups, f) }

func (*reporter) Logf(format string, args ...any) {
	fmt.Fprintf(os.Stderr, "demo: "+format+"\n", args...)
}

func (r *reporter) Errorf(format string, args ...any) {
	r.Logf(format, args...)
	r.failed = true
}

func (r *reporter) Fatalf(format string, args ...any) {
	r.Errorf(format, args...)
	runtime.Goexit()
}
