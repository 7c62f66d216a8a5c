package sim

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"cpsd/cps"
	"cpsd/internal/phy/channel"
	"cpsd/internal/phy/ofdm"
	"cpsd/internal/sim/load"
)

// Check reports the first setting that cannot work, and its cure. It opens no file.
func (s Settings) Check() error {
	usual, other := s.core(Usual), s.core(Other)
	return cmp.Or(s.Spec.Check(), usual.Check(), other.Check(), s.checkBounds(), s.checkChannels(), s.checkMessages(), s.checkTogether())
}

func (s Settings) checkBounds() error {
	return cmp.Or(
		among("mac", s.MAC, MACs()...),
		among("access", s.Access, cps.AccessNeeded, cps.AccessSlots),
		among("backoff", s.Backoff, ShortBackoff, LongBackoff),
		among("timing", s.Timing, Suited, Periodic, Random),
		among("keen-sense", s.KeenSense, UngatedCards, AllCards, NoCards),
		within("payload", s.Payload, 1, load.MaxBytes),
		within("rate", s.Rate, 0.1, 1000),
		within("send-share", s.SendShare, 0.001, 1),
		within("duration", s.Duration, 0, 366*24*time.Hour),
		within("warmup", s.Warmup, 0, 366*24*time.Hour),
		within("interval", s.Interval, 100*time.Millisecond, 366*24*time.Hour),
		within("plain-share", s.PlainShare, 0, 1),
		within("other-share", s.OtherShare, 0, 1),
		within("shadowing", s.Shadowing, 0, 12),
		within("shadowing-distance", s.ShadowingDistance, 1, 1000),
		within("shadowing-asymmetry", s.ShadowingAsymmetry, 0, 1),
		within("position-error", s.PositionError, 0, 100),
		within("position-memory", s.PositionMemory, 0, time.Hour),
		within("fix-rate", s.FixRate, 0.5, 50),
		within("fix-delay", s.FixDelay, 0, time.Second),
		within("clock-error", s.ClockError, 0, time.Second),
		within("clock-drift", s.ClockDrift, 0, 1000),
		among("clock-source", s.ClockSource, SystemClock, AutoClock),
		within("anchor-share", s.AnchorShare, 0, 1),
	)
}

func among[T ~string](flag string, value T, choices ...T) error {
	if slices.Contains(choices, value) {
		return nil
	}
	return fmt.Errorf("--%s is %q: choose from %v", flag, value, choices)
}

func within[T cmp.Ordered](flag string, value, low, high T) error {
	if value >= low && value <= high {
		return nil
	}
	return fmt.Errorf("--%s is %v: give %v to %v", flag, value, low, high)
}

func (s Settings) checkChannels() error {
	err := s.channel(s.FarExponent).Check()
	for _, c := range s.FarExponentAt {
		err = cmp.Or(err, s.channel(c.Value).Check())
	}
	return err
}

func (s Settings) checkMessages() error {
	for _, c := range s.LoadAt {
		if err := within("load-at", c.Value, 0, 1); err != nil {
			return err
		}
	}
	switch {
	case s.Offers != "" && len(s.LoadAt) > 0:
		return errors.New("--offers says when each frame is made: leave out --load-at, or give --load")
	case !s.ScoresNews():
		return s.checkSlot(s.Payload)
	case s.Load != "" && s.Offers != "":
		return errors.New("give --load or --offers, not both")
	case s.Payload != Defaults().Payload || s.Rate != Defaults().Rate || s.Timing == Random:
		return errors.New("--load and --offers bring their own sizes and times: leave out --payload, --rate and --timing")
	case s.Offers != "":
		return nil // its frames are checked once it is read
	}
	return cmp.Or(among("load", s.Load, load.Names()...), s.checkSlot(s.Load.Largest()))
}

// checkSlot reports a slot that is too short for the largest frame.
func (s Settings) checkSlot(bytes int) error {
	needed := s.mode().MaxAccess() + s.mode().Airtime(bytes)
	if !s.MAC.slotted() || needed <= s.Slot {
		return nil
	}
	cure := "give a longer --slot"
	if !s.ScoresNews() {
		cure += " or a smaller --payload"
	}
	return fmt.Errorf("a frame of %d bytes and the card's wait take %v, and the slot is %v: %s", bytes, needed, s.Slot, cure)
}

func (s Settings) checkTogether() error {
	switch {
	case s.Duration > 0 && s.Duration <= s.Warmup:
		return shortRun(s.Duration, s.Warmup)
	case (s.AnchorShare > 0 || s.NoStamps) && s.ClockSource != AutoClock:
		return errors.New("--anchor-share and --no-stamps need --clock-source auto")
	case s.NoBuildings && s.Buildings != "":
		return errors.New("give --buildings or --no-buildings, not both")
	case s.TrueMap && s.Map != "":
		return errors.New("give --map or --true-map, not both")
	case s.PlainShare+s.OtherShare > 1:
		return errors.New("--plain-share and --other-share add up to more than 1: lower one")
	case (s.OtherShare > 0) != (s.OtherTarget != 0 || s.OtherRange != 0 || s.OtherElection != ""):
		return errors.New("give --other-share together with --other-target, --other-range or --other-election")
	}
	return nil
}

func shortRun(length, warmup time.Duration) error {
	return fmt.Errorf("the run lasts %v and its warm-up %v, which leaves nothing to score: give a shorter --warmup or a longer run", length, warmup)
}

// core returns the configuration of a group's nodes.
func (s Settings) core(g Group) cps.Config {
	c := cps.DefaultConfig()
	c.Requirement = cps.Requirement{Target: s.Target, Range: s.Range}
	c.Election, c.Slot, c.ControlRadio, c.Tracking, c.Without = s.Election, s.Slot, s.ControlRadio, s.Tracking, s.Without
	c.Access, c.ShortBackoff = s.Access, s.Backoff == ShortBackoff
	if g == Other {
		c.Requirement = cps.Requirement{Target: cmp.Or(s.OtherTarget, s.Target), Range: cmp.Or(s.OtherRange, s.Range)}
		c.Election = cmp.Or(s.OtherElection, s.Election)
	}
	return c
}

func (s Settings) mode() ofdm.Mode {
	c := cps.DefaultConfig()
	return ofdm.Mode{Width: c.Width, Rate: c.Rate}
}

// periodOf returns the period of a rate. Like all times of a run and of the air
// log, it is whole microseconds.
func periodOf(hz float64) time.Duration {
	return time.Duration(float64(time.Second) / hz).Round(time.Microsecond)
}

func (s Settings) channel(farExponent float64) channel.Params {
	return channel.Params{
		Power: s.Power, Noise: s.Noise, Fading: !s.NoFading, SINR: s.SINR,
		NearExponent: s.NearExponent, MidExponent: s.MidExponent, FarExponent: farExponent,
		SenseFrame: s.SenseFrame, SenseEnergy: s.SenseEnergy,
	}
}
