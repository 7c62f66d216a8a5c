package tdma

import (
	"fmt"
	"time"

	"golang.org/x/sys/unix"
)

// KernelClock is what the program that keeps the system clock has told the kernel.
type KernelClock struct {
	// Error is the estimated error. It is 16 s when nothing keeps the clock, after the
	// clock has been set, and under linuxptp. systemd-timesyncd sets it to zero.
	Error time.Duration
	// MaxError is the bound on the error at the last update, and 500 µs for each second since.
	MaxError time.Duration
	// Synchronized says that STA_UNSYNC is clear. chrony clears it only when rtcsync is set.
	Synchronized bool
	// PLL says that the kernel's own loop steers the clock, as for ntpd and systemd-timesyncd.
	PLL bool
	// Abandoned says that the estimate has not been renewed for over half an hour, or ever.
	Abandoned bool
	// LeapAhead says that a leap second is announced for the coming midnight, UTC.
	LeapAhead bool
}

// ReadKernelClock asks the kernel, which takes no privilege.
func ReadKernelClock() (KernelClock, error) {
	var tx unix.Timex
	state, err := unix.Adjtimex(&tx)
	if err != nil {
		return KernelClock{}, fmt.Errorf("adjtimex: %w", err)
	}
	return KernelClock{
		Error:        time.Duration(tx.Esterror) * time.Microsecond,
		MaxError:     time.Duration(tx.Maxerror) * time.Microsecond,
		Synchronized: tx.Status&unix.STA_UNSYNC == 0,
		PLL:          tx.Status&unix.STA_PLL != 0,
		Abandoned:    time.Duration(tx.Maxerror)*time.Microsecond > abandonedError,
		LeapAhead:    tx.Status&(unix.STA_INS|unix.STA_DEL) != 0 && state != unix.TIME_WAIT,
	}, nil
}
