package clockcheck

import (
	"strings"
	"testing"
	"time"

	"cpsd/tdma"
)

const µs, ms, limit = time.Microsecond, time.Millisecond, 100 * time.Microsecond

// A kernel holds what a time daemon has set, and ages it as Linux does.
type kernel struct {
	Watch
	now   time.Time
	clock tdma.KernelClock
}

// run lets seconds pass, with an update every so many unless that is zero, and returns the worst grade.
func (k *kernel) run(seconds, every int, update tdma.KernelClock) (worst Grade) {
	for i := range seconds {
		k.now = k.now.Add(time.Second)
		if k.clock.MaxError += growth; every > 0 && i%every == 0 {
			k.clock = update
		}
		k.Observe(k.now, k.clock)
		worst = max(worst, k.Judge(limit).Grade)
	}
	return worst
}

var (
	pps = tdma.KernelClock{Error: 2 * µs, MaxError: 7 * µs}
	lan = tdma.KernelClock{Error: 20 * µs, MaxError: 310 * µs}
	ptp = tdma.KernelClock{Error: 16 * time.Second, Synchronized: true}
)

func TestEachTimeDaemonGetsItsVerdict(t *testing.T) {
	for name, c := range map[string]struct {
		update tdma.KernelClock
		every  int
		want   Grade
		words  string
	}{
		"chrony with PPS":          {pps, 4, Good, "estimated error is 2 µs"},
		"chrony within 1 µs":       {tdma.KernelClock{Synchronized: true}, 1, Good, "estimated"},
		"chrony on a LAN":          {lan, 64, Good, "20 µs"},
		"ntpd with PPS":            {tdma.KernelClock{Error: µs, MaxError: 1030 * µs, Synchronized: true, PLL: true}, 16, Good, "estimated"},
		"chrony with NMEA":         {tdma.KernelClock{Error: 60 * µs, MaxError: 10_123 * µs}, 16, Inaccurate, "NMEA"},
		"chrony on the internet":   {tdma.KernelClock{Error: 40 * µs, MaxError: 9 * ms, Synchronized: true}, 64, Inaccurate, "internet"},
		"chrony with jitter":       {tdma.KernelClock{Error: 300 * µs, MaxError: 1500 * µs, Synchronized: true}, 4, Inaccurate, "300 µs off"},
		"systemd-timesyncd":        {tdma.KernelClock{Synchronized: true, PLL: true}, 32, Inaccurate, "timesyncd"},
		"linuxptp":                 {ptp, 1, Good, "ptp4l"},
		"linuxptp after a chronyd": {tdma.KernelClock{Error: 3 * ms, Synchronized: true}, 2, Good, "ptp4l"},
		"linuxptp, read late":      {tdma.KernelClock{Error: 300 * µs, MaxError: growth, Synchronized: true}, 2, Good, "ptp4l"},
		"none":                     {tdma.KernelClock{Error: 16 * time.Second, MaxError: 16 * time.Second, Abandoned: true}, 1, Unsynchronized, "no program"},
	} {
		var k kernel
		worst := k.run(300, c.every, c.update)
		if got := k.Judge(limit); got.Grade != c.want || worst != c.want || !strings.Contains(got.Detail, c.words) {
			t.Errorf("%s: %+v, and %d at worst", name, got, worst)
		}
	}
}

func TestHoldoverEndsBeforeTheClockHasDriftedFar(t *testing.T) {
	for _, update := range []tdma.KernelClock{pps, ptp} {
		var k kernel
		k.run(21, 4, update)
		if early, late := k.run(90, 0, update), k.run(20, 0, update); early != Good || late != Holdover {
			t.Errorf("%+v: grade %d for 90 s, and then %d", update, early, late)
		}
		if got := k.run(10, 4, update); got != Good {
			t.Errorf("%+v: grade %d once the source is back", update, got)
		}
	}
}

func TestAPollThatSlowsDownIsNoHoldover(t *testing.T) {
	var k kernel
	for every := 64; every <= 1024; every *= 2 {
		if got := k.run(3*every, every, lan); got != Good {
			t.Errorf("grade %d with an update every %d s", got, every)
		}
	}
}

func TestOneReadingIsJudgedByItsBound(t *testing.T) {
	for bound, want := range map[time.Duration]Grade{ms: Good, 10 * ms: Unverified, 300 * ms: Holdover} {
		var k kernel
		if got := k.run(1, 1, tdma.KernelClock{Error: 2 * µs, MaxError: bound}); got != want {
			t.Errorf("a bound of %v has grade %d, want %d", bound, got, want)
		}
	}
}
