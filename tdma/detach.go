//go:build !race

package tdma

import (
	"sync/atomic"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// The runtime keeps these two for outside use: see go.dev/issue/67401.

//go:linkname entersyscall runtime.entersyscall
func entersyscall()

//go:linkname exitsyscall runtime.exitsyscall
func exitsyscall()

//go:nosplit
//go:noinline
func (g *Gate) serveDetached() {
	entersyscall()
	g.serve()
	exitsyscall()
}

func promote(tid int) error {
	return unix.SchedSetAttr(tid, &unix.SchedAttr{Policy: unix.SCHED_FIFO, Priority: priority, Flags: unix.SCHED_FLAG_RESET_ON_FORK}, 0)
}

// await sleeps until it is woken or the timeout ends, unless wakeups already differs from seen.
//
//go:nosplit
func await(wakeups *atomic.Uint32, seen uint32, timeout *timespec) {
	_, _, _ = syscall.RawSyscall6(unix.SYS_FUTEX,
		uintptr(unsafe.Pointer(wakeups)), futexWaitPrivate, uintptr(seen), uintptr(unsafe.Pointer(timeout)), 0, 0)
}
