package tdma

import (
	"runtime"
	"sync/atomic"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"cpsd/unit"
)

// A real-time thread cannot share the Go scheduler with ordinary ones. On its
// way back from a system call a goroutine waits out any stop of the world, and
// spins while the collector or sysmon inspects it. If it has just preempted
// that very thread, one core stands still until the kernel throttles it, about
// a second later.
//
// So the gate's goroutine tells the runtime that it is in one system call for
// its whole life, as a call into C does. That binds all code that serve reaches:
// it must be nosplit or inlined, and must not allocate, store a pointer, use a
// channel or a lock, or divide 64-bit numbers. TestThreadStaysOutOfTheRuntime
// checks the machine code for it.

// priority is under the 50 of threaded interrupt handlers, which the card needs.
const priority = 40

// From linux/futex.h.
const (
	futexWaitPrivate = 128
	futexWakePrivate = 129
)

// A timespec is the kernel's, with fields of one type on every architecture.
type timespec struct{ seconds, nanoseconds int }

type thread struct {
	// bell changes whenever there is something new to look at.
	bell atomic.Uint32
	// turns is odd while a frame may be in hand.
	turns   atomic.Uint32
	closing atomic.Bool
	done    chan struct{}
	tid     int
	demoted error
}

func (g *Gate) start() {
	g.done = make(chan struct{})
	ready := make(chan struct{})
	go func() {
		// Never unlocked, so that the thread and its priority end with the goroutine.
		runtime.LockOSThread()
		defer close(g.done)
		// Without the slack of 50 µs an ordinary thread often wakes in time too.
		_ = unix.Prctl(unix.PR_SET_TIMERSLACK, 1, 0, 0, 0)
		g.tid = unix.Gettid()
		close(ready)
		g.serveDetached()
	}()
	<-ready
	// The thread is promoted only once it is clear of the runtime.
	for g.turns.Load() == 0 {
		time.Sleep(100 * time.Microsecond)
	}
	g.demoted = promote(g.tid)
}

// RealTime returns nil if the gate's thread runs under SCHED_FIFO, or else why not.
func (g *Gate) RealTime() error { return g.demoted }

// Close stops the gate. Nothing is written after it returns.
func (g *Gate) Close() {
	if g.closing.Load() {
		return
	}
	_ = unix.SchedSetAttr(g.tid, &unix.SchedAttr{Policy: unix.SCHED_NORMAL, Flags: unix.SCHED_FLAG_RESET_ON_FORK}, 0)
	g.closing.Store(true)
	g.wake()
	<-g.done
}

func (g *Gate) wake() {
	g.bell.Add(1)
	_, _, _ = syscall.RawSyscall6(unix.SYS_FUTEX, uintptr(unsafe.Pointer(&g.bell)), futexWakePrivate, 1, 0, 0, 0)
}

//go:nosplit
func (g *Gate) serve() {
	for {
		bell := g.bell.Load()
		if g.closing.Load() {
			return
		}
		g.turns.Add(1)
		now := systemTime()
		due, sleep := g.next(now)
		if due {
			_, _, errno := syscall.RawSyscall6(unix.SYS_WRITE,
				uintptr(g.held.socket), uintptr(unsafe.Pointer(&g.held.bytes)), uintptr(g.held.size), 0, 0, 0)
			g.account(errno == 0, systemTime())
		}
		g.turns.Add(1)
		if sleep > 0 {
			// A futex's timeout is the same timer as clock_nanosleep's, and can be cut short.
			// Being relative, it cannot be drawn out by a step back of the clock.
			if sleep -= max(systemTime().Sub(now), 0); sleep > 0 {
				timeout := timespec{nanoseconds: int(sleep)}
				await(&g.bell, bell, &timeout)
			}
		}
	}
}

//go:nosplit
func systemTime() unit.Instant {
	var ts timespec
	_, _, _ = syscall.RawSyscall6(unix.SYS_CLOCK_GETTIME, unix.CLOCK_REALTIME, uintptr(unsafe.Pointer(&ts)), 0, 0, 0, 0)
	return unit.Instant(ts.seconds)*unit.Instant(time.Second) + unit.Instant(ts.nanoseconds)
}
