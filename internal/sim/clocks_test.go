package sim_test

import (
	"testing"
	"time"

	"cpsd/internal/sim"
	"cpsd/internal/sim/mac"
	"cpsd/internal/sim/traffic"
)

const poorClocks = " --clock-error 20ms --clock-drift 30 --clock-source auto"

func TestALongRoadAgreesOnSlotTimeFromAColdStart(t *testing.T) {
	scenario(t)
	const road = "--road-length 4000 --density 50 --access slots --duration 16s --warmup 8s"
	r, exact := simulate(t, road+poorClocks, sim.Options{}), simulate(t, road, sim.Options{})
	c := r.Core.Clocks
	if c.AgreedS == nil || *c.AgreedS > 5 || c.OffsetUS.Percentile(99) > 50 || c.BoundHeld < 0.99 {
		t.Errorf("they agreed to %g µs, and the bound held for %g. Apart were %v", c.OffsetUS.Percentile(99), c.BoundHeld, c.Apart)
	}
	if r.LinksOK < 0.98 || r.WorstBin < 0.9 || r.DeliveredHz < 0.9*exact.DeliveredHz {
		t.Error("the slots are worse than with true clocks")
	}
}

func TestTwoGroupsThatMeetHeadOnTakeOneTime(t *testing.T) {
	scenario(t)
	// They meet where a tenth of the leaders' frames arrive, 400 m apart.
	const passing, meeting = 18 * time.Second, 18*time.Second - 400*time.Second/70
	apart := func(h *mac.Host) {
		if h.ClockAhead /= 1000; h.Vehicle.At(0).X > 0 {
			h.ClockAhead += 20 * time.Millisecond
		}
	}
	r := simulate(t, "--access slots --duration 26s --warmup 6s"+poorClocks, sim.Options{Source: play(traffic.Platoons(30, passing)), Clock: apart})
	clocks := r.Core.Clocks
	agreed, ok := clocks.AgreedAfter(meeting)
	t.Logf("they agreed %v after they met", agreed-meeting)
	if !ok || clocks.Apart[meeting/(100*time.Millisecond)] < 0.2 || agreed-meeting > 5*time.Second || r.LinksOK < 0.98 || r.WorstBin < 0.9 {
		t.Error("want them to agree within 5 s, and to keep the target")
	}
}

func TestAClockErrorAloneIsNotSteeredOut(t *testing.T) {
	r := simulate(t, "--road-length 200 --access slots --duration 4s --warmup 3s --clock-error 20ms", sim.Options{})
	if r.Core.SilentShare < 0.5 {
		t.Errorf("only %g of the nodes are silent", r.Core.SilentShare)
	}
}
