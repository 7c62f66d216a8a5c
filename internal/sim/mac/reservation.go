package mac

import (
	"encoding/binary"
	"math/rand/v2"

	"cpsd/internal/phy/air"
	"cpsd/internal/phy/world"
	"cpsd/unit"
)

// Under fading some acknowledgement is missing in most frames, and the original
// rule, which gives up a slot on the first, would never keep one. A slot is
// given up after failedFrames frames in a row in which the neighbours in range
// missed more than the target allows.
const failedFrames = 3

// AMAC is ADHOC MAC's reliable reservation ALOHA. A vehicle sends in one slot of
// each frame, without carrier sense. Each of its frames says whom it heard in
// each slot, which both acknowledges them and keeps a slot clear for two hops.
// That list costs it no airtime here: it is taken to ride in the time that
// carrier sense would need.
func AMAC(env *Env, linkRange unit.Metres) Scheme { return reserve(newFramePlan(env, 1, linkRange)) }

// VDDCP is an interpretation of the paper's sentence on it: the roads that run
// north, east, south and west each have their own slots, and use AMAC in them.
func VDDCP(env *Env, linkRange unit.Metres) Scheme { return reserve(newFramePlan(env, 4, linkRange)) }

func reserve(plan *framePlan) Scheme {
	return func(h *Host) (Station, error) {
		r := &reserver{Host: h, plan: plan, rng: h.chance("slots"), edition: -1}
		h.everySlot(r.tick)
		return r, nil
	}
}

const noSlot = -1

type reserver struct {
	*Host
	plan    *framePlan
	edition int
	rng     *rand.Rand

	// list is what its frames carry: a bit for each slot in which it heard
	// someone in the last frame, and then two bytes a slot with that one's name.
	list []byte
	// taken has the bits of the lists heard in this frame, and in the one before.
	taken, takenBefore []byte

	current, own int // slots of the frame
	// listen counts down the slots until it may choose one.
	listen int
	// Since its last frame: the lists from vehicles in range, and those that left it out.
	lists, missed int
	failures      int
	tried         bool // it sent in its slot of the last frame
}

// shortName is a vehicle's name in a list. Zero is nobody.
func shortName(v *world.Vehicle) uint16 { return uint16(v.Serial%0xffff) + 1 }

// entry is the name that a list holds for a slot.
func (r *reserver) entry(list []byte, slot int) []byte { return list[len(r.taken)+2*slot:][:2] }

func (r *reserver) tick(slot unit.Slot) {
	slots := r.plan.slots()
	if r.edition != r.plan.edition {
		bitmap := (slots + 7) / 8
		r.list, r.taken, r.takenBefore = make([]byte, bitmap+2*slots), make([]byte, bitmap), make([]byte, bitmap)
		r.edition, r.own, r.listen = r.plan.edition, noSlot, slots+r.rng.IntN(slots)
	}
	if r.current = int(slot % unit.Slot(slots)); r.current == 0 {
		r.taken, r.takenBefore = r.takenBefore, r.taken
		clear(r.taken)
	}
	r.list[r.current/8] &^= 1 << (r.current % 8)
	clear(r.entry(r.list, r.current))

	if r.current == r.own {
		r.review()
	}
	if r.listen--; r.own == noSlot && r.listen <= 0 {
		r.choose()
	}
	if r.current == r.own && r.waiting {
		r.list[r.own/8] |= 1 << (r.own % 8)
		f := r.take()
		f.Payload, f.BeyondRange, f.Immediate = r.list, true, true
		r.Data.Send(f)
		r.lists, r.missed, r.tried = 0, 0, true
	}
}

// review gives up a slot that does not work, or that is another road's.
func (r *reserver) review() {
	switch {
	case !r.tried:
	case float64(r.missed) > (1-r.Requirement.Target)*float64(r.lists):
		r.failures++
	default:
		r.failures = 0
	}
	r.tried = false
	if road := r.plan.road(r.Vehicle); r.failures >= failedFrames || r.own < r.plan.bounds[road] || r.own >= r.plan.bounds[road+1] {
		r.own, r.listen = noSlot, 0
	}
}

// choose takes one of its road's slots that nobody within two hops uses, if there is one.
func (r *reserver) choose() {
	road, free := r.plan.road(r.Vehicle), 0
	for slot := r.plan.bounds[road]; slot < r.plan.bounds[road+1]; slot++ {
		if (r.list[slot/8]|r.taken[slot/8]|r.takenBefore[slot/8])&(1<<(slot%8)) == 0 {
			if free++; r.rng.IntN(free) == 0 {
				r.own = slot
			}
		}
	}
	// A new slot has one frame in which to prove itself.
	r.failures, r.listen = failedFrames-1, r.plan.slots()/4
}

// Hear reads the list of a decoded frame.
func (r *reserver) Hear(f *air.Frame, a *air.Arrival) {
	if !a.Decoded || len(f.Payload) != len(r.list) || len(r.list) == 0 {
		return
	}
	// The slot in which most of the frame lay, should the clocks differ.
	slot := int(r.clock((f.Start+f.End)/2).Slot(r.Slot) % unit.Slot((len(r.list)-len(r.taken))/2))
	r.list[slot/8] |= 1 << (slot % 8)
	binary.BigEndian.PutUint16(r.entry(r.list, slot), shortName(f.Sender))
	if !a.InRange {
		return
	}
	for i := range r.taken {
		r.taken[i] |= f.Payload[i]
	}
	if r.own != noSlot {
		r.lists++
		if binary.BigEndian.Uint16(r.entry(f.Payload, r.own)) != shortName(r.Vehicle) {
			r.missed++
		}
	}
}
