package tdma

import (
	"testing"
	"time"
	"unsafe"

	"cpsd/unit"
)

// This can fail only where a long has 32 bits, so scripts/test runs it on ARM too.
func TestSystemTimeOutlasts2038(t *testing.T) {
	want := time.Date(2040, 1, 2, 3, 4, 5, 6, time.UTC)
	longs := [2]int{int(want.Unix()), want.Nanosecond()} // cut short, as the kernel does
	if got := (*timespec)(unsafe.Pointer(&longs)).instant(); got != unit.InstantOf(want) {
		t.Errorf("%v was read as %v", want, got.Time().UTC())
	}
}

// To try the kernel's side too, run this on a 32-bit machine whose date is past 2038.
func TestGateAndGoReadOneClock(t *testing.T) {
	if gate, now := systemTime().Time(), time.Now(); now.Sub(gate).Abs() > time.Hour {
		t.Errorf("the gate reads %v at %v", gate, now)
	}
	if _, err := ReadKernelClock(); err != nil {
		t.Error(err)
	}
}
