package format

import (
	"testing"

	"cpsd/internal/daemon/control"
)

func TestDuration(t *testing.T) {
	for s, want := range map[control.Seconds]string{
		0: "0 s", 99e-6: "99 µs", 999.6e-6: "1 ms", -0.0025: "-2.5 ms", 0.9996: "1 s", 16: "16 s", 754.4: "12m34s",
	} {
		if got := Duration(s); got != want {
			t.Errorf("%g s reads %q, want %q", s, got, want)
		}
	}
}

func TestNearMissDoesNotReadAsTheTarget(t *testing.T) {
	ratio, interval := Delivery(&control.Link{Delivery: new(0.89996), Low: 0.899, High: 0.901})
	if ratio != "89.9%" || interval != "89-91%" || Percent(0.89996) != "89.9%" || Percent(0.58) != "58%" {
		t.Errorf("%s, %s, %s, %s", ratio, interval, Percent(0.89996), Percent(0.58))
	}
}
