package ocb

import (
	"encoding/binary"
	"slices"
	"strings"
	"testing"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"cpsd/ocb/internal/nl80211"
	"cpsd/unit"
)

func TestKernelsAreGraded(t *testing.T) {
	for release, want := range map[string]struct {
		fails bool
		words string
	}{
		"3.18.140":       {true, "older than Linux 3.19"},
		"4.2.8-its-g5":   {false, "only cpsd receives"},
		"4.19.0":         {},
		"6.1.0-41-armmp": {},
		"6.14.0-rc1":     {false, "resets the card"},
		"7.2.0":          {false, "10 MHz"},
		"10.0":           {false, "newer"},
		"":               {},
	} {
		f := abilities{Wiphy: nl80211.Wiphy{OCB: true}, driver: "ath9k", kernel: parseKernel(release)}.checkKernel(Config{})
		if fails := firstFailure([]Finding{f}) != nil; fails != want.fails || (f.Problem == nil) != (want.words == "") || !strings.Contains(f.Detail, want.words) {
			t.Errorf("%q: %+v, want %+v", release, f, want)
		}
	}
}

func TestAth10kGetsNoUnicastToRetry(t *testing.T) {
	for driver, want := range map[string]bool{"ath10k_pci": true, "ath9k": false} {
		if why := (abilities{driver: driver, kernel: kernel{6, 1}}).whyWrap(Config{}); (why != "") != want {
			t.Errorf("%s: the reason to wrap is %q", driver, why)
		}
	}
}

func TestPowerIsSetBeforeTheMonitorComesUp(t *testing.T) {
	steps := (&lease{host: &host{}}).monitorSteps(Config{}, PathInject, step{})
	first := func(words string) int {
		return slices.IndexFunc(steps, func(s step) bool { return strings.Contains(s.doing, words) })
	}
	if power, up := first("set the power"), first("bring the monitor up"); power < 0 || power > up {
		t.Errorf("the power is set in step %d, and the monitor comes up in step %d", power, up)
	}
}

func TestReceiveStampsOutlast2038(t *testing.T) {
	want := time.Date(2040, 1, 2, 3, 4, 5, 6, time.UTC)
	order := binary.NativeEndian
	for _, stamp := range [][]byte{
		order.AppendUint32(order.AppendUint32(nil, uint32(want.Unix())), 6), // 32 bits, before Linux 5.1
		order.AppendUint64(order.AppendUint64(nil, uint64(want.Unix())), 6),
	} {
		control := make([]byte, unix.CmsgSpace(len(stamp)))
		(*unix.Cmsghdr)(unsafe.Pointer(&control[0])).SetLen(unix.CmsgLen(len(stamp)))
		copy(control[unix.CmsgLen(0):], stamp)
		if got := timestamp(control); got != unit.InstantOf(want) {
			t.Errorf("%x was read as %v", stamp, got.Time())
		}
	}
}
