//go:build race

package tdma

import (
	"errors"
	"sync/atomic"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// The race detector's atomics need the scheduler, so under it the gate is an
// ordinary goroutine at ordinary priority.

func (g *Gate) serveDetached() { g.serve() }

func promote(int) error { return errors.New("this build has the race detector") }

func await(wakeups *atomic.Uint32, seen uint32, timeout *timespec) {
	_, _, _ = syscall.Syscall6(unix.SYS_FUTEX,
		uintptr(unsafe.Pointer(wakeups)), futexWaitPrivate, uintptr(seen), uintptr(unsafe.Pointer(timeout)), 0, 0)
}
