package mac

import (
	"slices"
	"time"

	"cpsd/unit"
)

// A ticker starts the slots of all vehicles whose clocks agree, with one event.
type ticker struct{ members []member }

type member struct {
	host *Host
	next unit.Slot
	tick func(unit.Slot)
}

// everySlot calls tick at the start of each slot by the vehicle's own clock,
// for as long as it is on the road.
func (h *Host) everySlot(tick func(unit.Slot)) {
	now := h.World.Now()
	next := h.clock(now).Add(h.Slot - 1).Slot(h.Slot)
	first := now + next.Start(h.Slot).Sub(h.clock(now))
	if h.ClockDrift != 0 { // its slots start with nobody else's
		var again func()
		again = func() {
			if now := h.World.Now(); !h.Vehicle.Gone {
				tick(next)
				next++
				h.World.At(now+next.Start(h.Slot).Sub(h.clock(now)), again)
			}
		}
		h.World.At(first, again)
		return
	}
	env, phase := h.Env, first%h.Slot
	t := env.tickers[phase]
	if t == nil {
		t = new(ticker)
		if env.tickers == nil {
			env.tickers = map[time.Duration]*ticker{}
		}
		env.tickers[phase] = t
		env.World.Every(first, env.Slot, func() bool {
			if t.tick(); len(t.members) == 0 {
				delete(env.tickers, phase)
			}
			return len(t.members) > 0
		})
	}
	t.members = append(t.members, member{h, next, tick})
}

func (t *ticker) tick() {
	someGone := false
	for i := range t.members {
		if m := &t.members[i]; m.host.Vehicle.Gone {
			someGone = true
		} else {
			m.tick(m.next)
			m.next++
		}
	}
	if someGone {
		t.members = slices.DeleteFunc(t.members, func(m member) bool { return m.host.Vehicle.Gone })
	}
}
