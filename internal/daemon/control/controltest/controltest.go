// Package controltest owns a stand-in for the daemon, for tests of what reads
// the control socket.
package controltest

import (
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"cpsd/internal/daemon/control"
)

// Reports are the answers to all queries.
type Reports struct {
	Status    control.Status
	Neighbors control.Neighbors
	Links     control.Links
	Slots     control.Slots
}

// A Daemon answers on a real control socket, at first with the Sample.
type Daemon struct {
	Socket string
	// Stop closes the socket, and Start opens it again.
	Stop func()

	mu      sync.Mutex
	reports Reports
}

// New starts a daemon, which stops with the test.
func New(t *testing.T) *Daemon {
	t.Helper()
	dir, err := os.MkdirTemp("", "cpsd") //nolint:usetesting // a test's name may be too long for a socket's path
	if err != nil {
		t.Fatal(err)
	}
	d := &Daemon{Socket: filepath.Join(dir, "control.sock"), reports: Sample()}
	d.Start(t)
	t.Cleanup(func() {
		d.Stop()
		_ = os.RemoveAll(dir)
	})
	return d
}

// Start opens the socket.
func (d *Daemon) Start(t *testing.T) {
	t.Helper()
	server, err := control.Listen(d.Socket, "")
	if err != nil {
		t.Fatal(err)
	}
	var serving sync.WaitGroup
	serving.Go(func() { server.Serve(source{d}) })
	d.Stop = func() {
		_ = server.Close()
		serving.Wait()
	}
}

// Set has the daemon answer with the Sample as change leaves it.
func (d *Daemon) Set(change func(*Reports)) {
	reports := Sample()
	change(&reports)
	d.mu.Lock()
	defer d.mu.Unlock()
	d.reports = reports
}

// Await polls until done, and fails the test if that takes half a minute.
func Await(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("still waiting for %s", what)
		}
	}
}

type source struct{ *Daemon }

func (s source) snapshot() Reports {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.reports
}

func (s source) Status() control.Status       { return s.snapshot().Status }
func (s source) Neighbors() control.Neighbors { return s.snapshot().Neighbors }
func (s source) Links() control.Links         { return s.snapshot().Links }
func (s source) Slots() control.Slots         { return s.snapshot().Slots }
