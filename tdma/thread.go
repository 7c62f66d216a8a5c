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

// The gate's goroutine runs outside the Go scheduler: it tells the runtime that
// it is in one system call for its whole life, as a call into C does. So all code
// that serve reaches must be nosplit or inlined, and must not allocate, store a
// pointer, use a channel or a lock, or divide 64-bit numbers.
// TestThreadStaysOutOfTheRuntime checks the machine code for it.
//
// The reason: on its way back from a system call a goroutine waits out any stop
// of the world, and spins while the collector or sysmon inspects it. A real-time
// thread that has just preempted that very thread spins until the kernel
// throttles it, about a second later.

// From linux/futex.h.
const (
	futexWaitPrivate = 128
	futexWakePrivate = 129
)

// A timespec is the kernel's, with fields of one type on every architecture.
// They are unsigned, since a 32-bit kernel gives the low 32 bits of the seconds:
// read so, as Go's own clock reads them, they last until 2106 and not 2038.
type timespec struct{ seconds, nanoseconds uint }

//go:nosplit
func (ts *timespec) instant() unit.Instant {
	return unit.Instant(ts.seconds)*unit.Instant(time.Second) + unit.Instant(ts.nanoseconds)
}

type thread struct {
	// wakeups is the futex on which the thread sleeps. Each wake changes it.
	wakeups atomic.Uint32
	// rounds is odd while the thread works, and so may hold a frame that is in no count.
	rounds      atomic.Uint32
	closing     atomic.Bool
	done        chan struct{}
	tid         int
	realTimeErr error
}

func (g *Gate) start() {
	g.done = make(chan struct{})
	ready := make(chan struct{})
	go func() {
		// Never unlocked, so that the thread and its priority end with the goroutine.
		runtime.LockOSThread()
		defer close(g.done)
		// Drop the default timer slack of 50 µs, so that the thread often wakes in time even at ordinary priority.
		_ = unix.Prctl(unix.PR_SET_TIMERSLACK, 1, 0, 0, 0)
		g.tid = unix.Gettid()
		close(ready)
		g.serveDetached()
	}()
	<-ready
	// Give the thread real-time priority only once it has left the scheduler.
	for g.rounds.Load() == 0 {
		time.Sleep(100 * time.Microsecond)
	}
	g.realTimeErr = promote(g.tid)
}

// RealTime returns nil if the gate's thread runs under SCHED_FIFO, or else why not.
func (g *Gate) RealTime() error { return g.realTimeErr }

// Close stops the gate. Nothing is written after it returns.
func (g *Gate) Close() {
	if g.done == nil || g.closing.Load() {
		return
	}
	_ = unix.SchedSetAttr(g.tid, &unix.SchedAttr{Policy: unix.SCHED_NORMAL, Flags: unix.SCHED_FLAG_RESET_ON_FORK}, 0)
	g.closing.Store(true)
	g.wake()
	<-g.done
}

func (g *Gate) wake() {
	if g.wakeups.Add(1); g.done == nil {
		return // a SteppedGate has no thread
	}
	_, _, _ = syscall.RawSyscall6(unix.SYS_FUTEX, uintptr(unsafe.Pointer(&g.wakeups)), futexWakePrivate, 1, 0, 0, 0)
}

//go:nosplit
func (g *Gate) serve() {
	for {
		wakeups := g.wakeups.Load()
		if g.closing.Load() {
			return
		}
		g.rounds.Add(1)
		now := systemTime()
		due, sleep := g.next(now)
		if due {
			_, _, errno := syscall.RawSyscall6(unix.SYS_WRITE,
				uintptr(g.current.socket), uintptr(unsafe.Pointer(&g.current.bytes)), uintptr(g.current.size), 0, 0, 0)
			g.countWrite(errno == 0, systemTime())
		}
		g.rounds.Add(1)
		if sleep > 0 {
			// Sleep on a futex, which is as exact as clock_nanosleep and can be woken early.
			// Its timeout is relative, so a step back of the clock cannot lengthen it.
			if sleep -= max(systemTime().Sub(now), 0); sleep > 0 {
				timeout := timespec{nanoseconds: uint(sleep)}
				await(&g.wakeups, wakeups, &timeout)
			}
		}
	}
}

//go:nosplit
func systemTime() unit.Instant {
	var ts timespec
	_, _, _ = syscall.RawSyscall6(unix.SYS_CLOCK_GETTIME, unix.CLOCK_REALTIME, uintptr(unsafe.Pointer(&ts)), 0, 0, 0, 0)
	return ts.instant()
}
