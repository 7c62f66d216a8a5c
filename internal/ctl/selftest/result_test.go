package selftest

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"cpsd/internal/ctl/doctor"
	"cpsd/tdma"
)

func TestVerdictsNameWhatIsWrong(t *testing.T) {
	const µs = time.Microsecond
	good := sample{end: 2300 * µs, rate: 6, signal: -40}
	for name, c := range map[string]struct {
		// frame gives the nth of the other card's frames, and whether it arrives.
		frame func(n int) (sample, bool)
		want  string
	}{
		"good":          {func(int) (sample, bool) { return good, true }, ""},
		"lossy":         {func(n int) (sample, bool) { return good, n%2 == 0 }, "50 of 100"},
		"wrong rate":    {func(int) (sample, bool) { return sample{end: good.end, rate: 3, signal: -40}, true }, "at 3 Mb/s, not at 6"},
		"clock an hour": {func(int) (sample, bool) { return sample{end: good.end - time.Hour, rate: 6, signal: -40}, true }, "-1h0m0s off"},
		"jitter": {func(n int) (sample, bool) {
			return sample{end: good.end + time.Duration(n)*10*µs, rate: 6, signal: -40}, true
		}, "unevenly"},
	} {
		var rx receiver
		for _, p := range []phase{broadcasting, unicasting} {
			for n := range 100 {
				if s, arrives := c.frame(n); arrives {
					rx.add(probe{From: [6]byte{2}, Phase: p}, s)
				}
				rx.add(probe{From: [6]byte{4}, Phase: p}, sample{}) // a third card
			}
		}
		rx.add(probe{From: [6]byte{2}, Phase: finishing, Broadcasts: 100, Unicasts: 100}, good)
		r := Result{Sent: 200, Agreement: Agreement{Reached: true, Bound: 60}}
		rx.report(&r)
		r.grade(tdma.Timing{Slot: 2500 * µs, Width: 10, Rate: 6}, 0.9)
		var lines strings.Builder
		for _, f := range r.Checks {
			if f.Status != doctor.OK {
				fmt.Fprintln(&lines, f)
			}
		}
		faults := lines.String()
		if !strings.Contains(faults, c.want) || (faults == "") != (c.want == "") {
			t.Errorf("%s: want %q, got:\n%s", name, c.want, faults)
		}
	}
}

func TestOneWayLinkFails(t *testing.T) {
	var rx receiver
	rx.add(probe{From: [6]byte{2}, Phase: searching}, sample{})
	var r Result
	rx.report(&r)
	r.grade(tdma.Timing{Slot: 2500 * time.Microsecond, Width: 10, Rate: 6}, 0.9)
	if last := r.Checks[len(r.Checks)-1]; last.Status != doctor.Fail || !strings.Contains(last.Detail, "does not hear it") {
		t.Errorf("the checks are %v", r.Checks)
	}
}

func FuzzProbe(f *testing.F) {
	f.Add(probe{Phase: unicasting, Start: 1 << 60, Broadcasts: 250}.encode(100))
	f.Fuzz(func(t *testing.T, frame []byte) {
		p, ok := decode(frame)
		if !ok {
			return
		}
		new(receiver).add(p, sample{})
		if again, _ := decode(p.encode(0)); again != p {
			t.Errorf("%+v became %+v", p, again)
		}
	})
}
