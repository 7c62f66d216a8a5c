package standing

import (
	"io"
	"strings"
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/gpsd"
	"cpsd/internal/daemon/config"
	"cpsd/internal/daemon/control"
	"cpsd/internal/daemon/plan"
	"cpsd/ocb"
)

// healthy returns the facts of a node that goes by its system clock.
func healthy() *Facts {
	cfg := config.Default()
	cfg.Clock.Source = config.ClockSystem
	return &Facts{Now: time.Unix(1_750_000_000, 0), Config: &cfg, GPS: gpsd.State{Condition: gpsd.Fixed}}
}

// reasons lists the reasons of the problems that are shown at a time.
func reasons(s *Standing, now time.Time) string {
	status := control.Status{Time: now}
	s.Describe(&status)
	var all []string
	for _, p := range status.Problems {
		all = append(all, p.Reason)
	}
	return strings.Join(all, " ")
}

func TestEachProblemGivesItsOrders(t *testing.T) {
	type orders = plan.Orders
	core := func(why cps.Silence) func(*Standing, *Facts) {
		return func(_ *Standing, in *Facts) { in.Core.Silence = why }
	}
	radio := func(i int, cause ocb.Cause) func(*Standing, *Facts) {
		return func(s *Standing, in *Facts) { s.SetRadio(in.Now, i, "wlan0", &ocb.Problem{Cause: cause}) }
	}
	silenced, plain := orders{Mute: true, Discard: true}, orders{Mute: true, Open: true}
	for _, c := range []struct {
		reasons              string
		fault                func(*Standing, *Facts)
		orders, withFallback orders
	}{
		{"", core(cps.NotSilent), orders{}, orders{}},
		{"no_slot", core(cps.NoSlot), orders{}, orders{}},
		{"discovering", core(cps.Discovering), orders{}, orders{Open: true}},
		{"no_position", core(cps.NoPosition), orders{Discard: true}, orders{Open: true}},
		{"clock_disagrees", core(cps.ClockDisagrees), orders{Discard: true}, orders{Open: true}},
		{"duplicate_address", core(cps.DuplicateAddress), orders{Discard: true}, orders{Discard: true}},
		{"radio_missing", radio(0, ocb.Missing), silenced, silenced},
		{"radio_rfkill", radio(1, ocb.Blocked), silenced, plain},
		{"unicast_wrapped", func(_ *Standing, in *Facts) { in.Wrapped = "it is refused" }, orders{}, orders{}},
		{"deep_sleep", func(_ *Standing, in *Facts) { in.DeepSleep = io.EOF }, orders{}, orders{}},
		{"radio_stalled", radio(0, ocb.Stalled), orders{}, orders{}},
		{"clock_unsynchronized", func(_ *Standing, in *Facts) { in.Kernel.Abandoned = true }, silenced, plain},
		{"clock_error", func(_ *Standing, in *Facts) { in.Kernel.PLL = true }, silenced, plain},
		{"clock_holdover", func(_ *Standing, in *Facts) { in.Kernel.MaxError = time.Second / 2 }, silenced, plain},
		{"clock_unverified", func(_ *Standing, in *Facts) { in.Kernel.MaxError = time.Second / 100 }, orders{}, orders{}},
		{"", func(_ *Standing, in *Facts) { in.Kernel.Error, in.Kernel.Synchronized = 16*time.Second, true }, orders{}, orders{}},
		{"gpsd_silent", func(_ *Standing, in *Facts) { in.GPS.Condition = gpsd.Quiet }, orders{}, orders{}},
		{"", func(_ *Standing, in *Facts) { in.GPS.Condition, in.Stalled = gpsd.Quiet, true }, orders{}, orders{}},
		{"", func(_ *Standing, in *Facts) { in.Config.MAC, in.Kernel.Abandoned = config.CSMA, true }, plain, plain},
	} {
		for fallback, want := range map[config.Fallback]orders{config.FallbackSilent: c.orders, config.FallbackCSMA: c.withFallback} {
			s, in := new(Standing), healthy()
			in.Config.Fallback = fallback
			c.fault(s, in)
			if got := s.Review(in); got != want || reasons(s, in.Now) != c.reasons {
				t.Errorf("with the fallback %s, %q gives %+v, want %q and %+v", fallback, reasons(s, in.Now), got, c.reasons, want)
			}
		}
	}
}

func TestByDefaultEveryDoubtOfTheClockHasTheNodeAgreeOverTheAir(t *testing.T) {
	for name, fault := range map[string]func(*Facts){
		"unsynchronized": func(in *Facts) { in.Kernel.Abandoned = true },
		"timesyncd":      func(in *Facts) { in.Kernel.PLL = true },
		"holdover":       func(in *Facts) { in.Kernel.MaxError = time.Second / 2 },
		"unverified":     func(in *Facts) { in.Kernel.MaxError = time.Second / 100 },
		"unknown":        func(in *Facts) { in.KernelErr = io.EOF },
		"an hour off":    func(in *Facts) { in.DateError = time.Hour },
	} {
		s, in := new(Standing), healthy()
		in.Config = new(config.Default())
		if good := s.Review(in); good.PoorClock {
			t.Fatal("a good clock is doubted")
		}
		s = new(Standing)
		if fault(in); s.Review(in) != (plan.Orders{PoorClock: true}) || reasons(s, in.Now) != "" {
			t.Errorf("%s gives %+v and %q", name, s.Review(in), reasons(s, in.Now))
		}
	}
}

func TestOnlyALongMuteThatHasEndedRestartsTheCore(t *testing.T) {
	s, in := new(Standing), healthy()
	in.Kernel.Abandoned = true
	s.Review(in)
	start := in.Now
	for _, c := range []struct {
		after       time.Duration
		lasts, want bool
	}{{maxMute, false, false}, {maxMute + 1, true, false}, {maxMute + 1, false, true}} {
		if in.Now, in.Kernel.Abandoned = start.Add(c.after), c.lasts; s.MustRestart(in) != c.want {
			t.Errorf("the answer is wrong for %+v", c)
		}
	}
}

func TestANoteIsShownForAWhile(t *testing.T) {
	s, now := new(Standing), healthy().Now
	s.ClockStepped(now, time.Second, "the system clock")
	if later, soon := reasons(s, now.Add(noteTime+1)), reasons(s, now.Add(noteTime)); soon != "clock_stepped" || later != "" {
		t.Errorf("it shows %q, and later %q", soon, later)
	}
}

func TestBeaconsThatMissNowAndThenAreNotReported(t *testing.T) {
	s, in := new(Standing), healthy()
	for _, in.Beacons = range []control.Beacons{{Missed: 2}, {Sent: 1, Missed: 6}, {Sent: 1, Missed: 8}} {
		in.Now = in.Now.Add(lossInterval)
		s.Review(in)
	}
	if got := reasons(s, in.Now); got != "" {
		t.Errorf("it says %s", got)
	}
}

func TestOnlyANodeThatTheFallbackWouldHelpIsToldOfIt(t *testing.T) {
	for why, helps := range map[cps.Silence]bool{cps.NoPosition: true, cps.ClockDisagrees: true, cps.DuplicateAddress: false, cps.Discovering: false} {
		for _, fallback := range []config.Fallback{config.FallbackSilent, config.FallbackCSMA} {
			s, in := new(Standing), healthy()
			in.Core.Silence, in.Config.Fallback = why, fallback
			s.Review(in)
			status := control.Status{Schedule: control.Schedule{Sending: cps.SendingOpen}}
			s.Describe(&status)
			if told := strings.Contains(status.Problems[0].Cure, "fallback"); told != (helps && fallback == config.FallbackSilent) || status.Schedule.Sending != "" {
				t.Errorf("%s with the fallback %s gives %+v and the sending %q", why, fallback, status.Problems, status.Schedule.Sending)
			}
		}
	}
}

func TestTheAutomaticFallbackSendsOnlyWhereNobodyUsesSlots(t *testing.T) {
	s, in := new(Standing), healthy()
	in.Config.Fallback, in.Core.Silence = config.FallbackAuto, cps.NoPosition
	open, urgentOnly := plan.Orders{Open: true, UrgentPasses: true}, plan.Orders{Discard: true, UrgentPasses: true}
	after := func(d time.Duration, when string, want plan.Orders) {
		t.Helper()
		in.Now = in.Now.Add(d)
		if got := s.Review(in); got != want {
			t.Errorf("%s the orders are %+v, want %+v", when, got, want)
		}
	}
	after(0, "before it has listened", urgentOnly)
	after(listenTime, "after it has", open)
	in.Core.SlottedBeacons++
	after(time.Second, "on a slotted beacon", urgentOnly)
	after(slotsLinger-1, "soon after it", urgentOnly)
	after(1, "long after it", open)
	s.SetRadio(in.Now, 1, "wlan1", &ocb.Problem{Cause: ocb.Blocked})
	after(time.Minute, "with no radio for beacons", plan.Orders{Mute: true, Discard: true, UrgentPasses: true})
	s.SetRadio(in.Now, 1, "wlan1", nil)
	after(1, "when that is just back", urgentOnly)
	in.Core.Silence = cps.DuplicateAddress
	after(time.Minute, "with a shared address", plan.Orders{Discard: true})
}
