package mac

import (
	"encoding/binary"
	"math/rand/v2"

	"cpsd/internal/phy/air"
	"cpsd/internal/phy/world"
	"cpsd/unit"
)

// AMAC is ADHOC MAC's reliable reservation ALOHA. A vehicle sends in one slot of
// each cycle, without carrier sense. Each frame lists whom its sender received in
// each slot, which acknowledges them and keeps the slot clear for two hops. The
// list costs no airtime here: it is assumed to fit in the time that carrier sense
// would take.
func AMAC(env *Env, linkRange unit.Metres) Scheme { return reserve(newCyclePlan(env, 1, linkRange)) }

// VDDCP is our interpretation of the paper's one sentence on it: the roads that
// run north, east, south and west each have their own slots, and use AMAC in them.
func VDDCP(env *Env, linkRange unit.Metres) Scheme { return reserve(newCyclePlan(env, 4, linkRange)) }

func reserve(plan *cyclePlan) Scheme {
	return func(h *Host) (Station, error) {
		r := &reserver{Host: h, plan: plan, rng: h.random("slots"), version: -1}
		h.everySlot(r.tick)
		return r, nil
	}
}

const noSlot = -1

type reserver struct {
	*Host
	plan    *cyclePlan
	version int
	rng     *rand.Rand

	// list is the payload of its frames: a bit for each slot in which it received a
	// frame in the last cycle, and then the sender's shortName for each slot.
	list []byte
	// taken has the bits of the lists received in this cycle, and takenBefore in the last.
	taken, takenBefore []byte

	current, own int // slot indexes
	// listen counts down the slots until it may choose one.
	listen int
	// Since its last frame: the lists from vehicles in range, and those that left it out.
	lists, missed int
	failures      int
	tried         bool // it sent in its slot of the last cycle
}

// shortName is a vehicle's name in a list. Zero is nobody.
func shortName(v *world.Vehicle) uint16 { return uint16(v.Serial%0xffff) + 1 }

// entry is the name that a list holds for a slot.
func (r *reserver) entry(list []byte, slot int) []byte { return list[len(r.taken)+2*slot:][:2] }

func (r *reserver) tick(slot unit.Slot) {
	slots := r.plan.slots()
	if r.version != r.plan.version {
		bitmap := (slots + 7) / 8
		r.list, r.taken, r.takenBefore = make([]byte, bitmap+2*slots), make([]byte, bitmap), make([]byte, bitmap)
		r.version, r.own, r.listen = r.plan.version, noSlot, slots+r.rng.IntN(slots)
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
	if r.current == r.own && r.waiting() {
		r.list[r.own/8] |= 1 << (r.own % 8)
		list := r.list // in the first frame only
		r.fillSlot(0, func(f air.Frame) {
			f.Payload, f.BeyondRange, f.Immediate = list, true, true
			r.Data.Send(f)
			list = nil
		})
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
	if road := r.plan.road(r.Vehicle); r.failures >= maxFailedCycles || r.own < r.plan.bounds[road] || r.own >= r.plan.bounds[road+1] {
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
	// A new slot is given up after one failed cycle.
	r.failures, r.listen = maxFailedCycles-1, r.plan.slots()/4
}

// Receive reads the list of a decoded frame.
func (r *reserver) Receive(f *air.Frame, a *air.Arrival) {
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
