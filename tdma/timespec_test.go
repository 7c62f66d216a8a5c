package tdma

import (
	"testing"
	"time"
	"unsafe"

	"cpsd/unit"
)

// This can fail only where a long has 32 bits, as under GOARCH=arm or 386.
func TestSystemTimeOutlasts2038(t *testing.T) {
	want := time.Date(2040, 1, 2, 3, 4, 5, 6, time.UTC)
	longs := [2]int{int(want.Unix()), want.Nanosecond()} // cut short, as the kernel does
	if got := (*timespec)(unsafe.Pointer(&longs)).instant(); got != unit.InstantOf(want) {
		t.Errorf("%v was read as %v", want, got.Time().UTC())
	}
}
