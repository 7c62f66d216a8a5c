package tdma

import (
	"fmt"
	"time"

	"golang.org/x/sys/unix"
)

// KernelClock is what the program that keeps the system clock has told the kernel.
type KernelClock struct {
	// Error is the estimated error. It is 16 s when nothing keeps the clock, and
	// after the clock has been set.
	Error time.Duration
	// Abandoned says that the estimate has not been renewed for over half an hour, or ever.
	Abandoned bool
	// LeapAhead says that a leap second is announced for the coming midnight, UTC.
	LeapAhead bool
}

// ReadKernelClock asks the kernel, which takes no privilege. It ignores
// STA_UNSYNC, which chrony clears only when rtcsync is set.
func ReadKernelClock() (KernelClock, error) {
	var tx unix.Timex
	state, err := unix.Adjtimex(&tx)
	if err != nil {
		return KernelClock{}, fmt.Errorf("adjtimex: %w", err)
	}
	return KernelClock{
		Error:     time.Duration(tx.Esterror) * time.Microsecond,
		Abandoned: time.Duration(tx.Maxerror)*time.Microsecond > abandonedError,
		LeapAhead: tx.Status&(unix.STA_INS|unix.STA_DEL) != 0 && state != unix.TIME_WAIT,
	}, nil
}
