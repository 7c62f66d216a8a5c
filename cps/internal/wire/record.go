package wire

import (
	"encoding/binary"
	"math"
	"slices"

	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/region"
	"cpsd/unit"
)

// MaxDiscs is the most discs in a record.
const MaxDiscs = 7

// DiscBytes is the size of a disc.
const DiscBytes = 3

const (
	recordLearnt = 0x08 << iota
	recordONAMA
	recordRequirement
	recordPending
	recordTaken
)

// A Claim is a slot of the cycle that a vehicle holds.
type Claim struct {
	// Slot is the slot index.
	Slot uint16
	// Rank says which of the parts that start in the slot it holds: see Additions.Parts.
	Rank uint8
	// Pending says that it comes into force only at the record's Start.
	Pending bool
	// Taken says that it was taken from a vehicle with more than its share.
	Taken bool
}

// A Record is a vehicle's state, for all vehicles that may conflict with it.
type Record struct {
	ONAMA bool
	// Learnt says that the region's radius comes from measured delivery.
	Learnt bool
	// Epoch changes when the vehicle restarts. Sent counts its broadcast data
	// frames from an arbitrary start, so only differences mean anything.
	Epoch byte
	Sent  uint16
	Vel   motion.Vec
	// Next is the number of turns from the start of the record's slot to the
	// vehicle's next beacon.
	Next        int
	Requirement Requirement
	Region      region.Region
	// Want is the number of slots in a cycle that its traffic needs.
	Want int
	// Claims are in the order of their slots.
	Claims []Claim
	// Start is the number of slots from the record's to the first in which
	// pending claims are in force, and TakeStart the like for those of them
	// that are taken.
	Start, TakeStart int

	Additions
}

func isPending(c Claim) bool { return c.Pending }
func isTaken(c Claim) bool   { return c.Taken }

// Append appends the record's body to b.
func (r *Record) Append(b []byte) []byte {
	pending, taken := slices.ContainsFunc(r.Claims, isPending), slices.ContainsFunc(r.Claims, isTaken)
	b = append(b, byte(len(r.Region.Discs))|bit(r.Learnt, recordLearnt)|bit(r.ONAMA, recordONAMA)|bit(r.Requirement != defaultRequirement, recordRequirement)|
		bit(pending, recordPending)|bit(taken, recordTaken), r.Epoch)
	b = binary.BigEndian.AppendUint16(b, r.Sent)
	east, north := quantize(r.Vel.X*stepsPerMPS, -2048, 2047), quantize(r.Vel.Y*stepsPerMPS, -2048, 2047)
	b = append(b, byte(east>>4), byte(east<<4)|byte(north>>8)&0xf, byte(north))
	b = appendCount(appendCount(b, r.Next), r.Want)
	if r.Requirement != defaultRequirement {
		b = r.Requirement.append(b)
	}
	b = r.appendRegion(b)
	b = appendSet(b, r.Claims, func(_ int, c Claim) (int, bool) { return int(c.Slot), true })
	if pending {
		b = appendSet(appendCount(b, r.Start), r.Claims, func(rank int, c Claim) (int, bool) { return rank, c.Pending })
	}
	if taken {
		b = appendSet(appendCount(b, r.TakeStart), r.Claims, func(rank int, c Claim) (int, bool) { return rank, c.Taken })
	}
	return r.appendAdditions(b)
}

func (r *Record) appendRegion(b []byte) []byte {
	span := float64(r.Requirement.Range)
	radius := func(m unit.Metres) byte { return byte(quantize(float64(m)/span*radiusSteps, 0, math.MaxUint8)) }
	centre := func(m float64) byte { return byte(quantize(m/span*centreSteps, math.MinInt8, math.MaxInt8)) }
	b = append(b, radius(r.Region.Radius))
	for _, d := range r.Region.Discs {
		b = append(b, centre(d.Centre.X), centre(d.Centre.Y), radius(d.Radius))
	}
	return b
}

// RoundRegion rounds the region as the encoding does, so that it is what others will read.
func (r *Record) RoundRegion() {
	var b [1 + MaxDiscs*DiscBytes]byte
	r.parseRegion(r.appendRegion(b[:0]))
}

// Parse reads a body into r, whose slices it reuses. cycleSlots is the
// number of slots in a cycle.
func (r *Record) Parse(body []byte, cycleSlots int) error {
	in := reader{rest: body}
	fixed := in.take(7)
	if in.failed {
		return ErrMalformed
	}
	flags := fixed[0]
	r.ONAMA, r.Learnt = flags&recordONAMA != 0, flags&recordLearnt != 0
	r.Epoch, r.Sent = fixed[1], binary.BigEndian.Uint16(fixed[2:])
	r.Vel.X = float64(int16(binary.BigEndian.Uint16(fixed[4:]))>>4) / stepsPerMPS
	r.Vel.Y = float64(int16(binary.BigEndian.Uint16(fixed[5:])<<4)>>4) / stepsPerMPS
	r.Next, r.Want = in.count(), in.count()
	r.Requirement = defaultRequirement
	if flags&recordRequirement != 0 {
		if b := in.take(2); b != nil {
			r.Requirement = parseRequirement(b)
		}
	}
	if b := in.take(1 + DiscBytes*int(flags&MaxDiscs)); b != nil {
		r.parseRegion(b)
	}
	r.Claims, r.Start, r.TakeStart = r.Claims[:0], 0, 0
	in.set(cycleSlots, func(slot int) { r.Claims = append(r.Claims, Claim{Slot: uint16(slot)}) })
	if flags&recordPending != 0 {
		r.Start = in.count()
		in.set(len(r.Claims), func(i int) { r.Claims[i].Pending = true })
	}
	if flags&recordTaken != 0 {
		r.TakeStart = in.count()
		in.set(len(r.Claims), func(i int) { r.Claims[i].Taken = true })
	}
	if in.failed {
		return ErrMalformed
	}
	return r.parseAdditions(in.rest)
}

func (r *Record) parseRegion(b []byte) {
	centre, radius := float64(r.Requirement.Range)/centreSteps, r.Requirement.Range/radiusSteps
	r.Region.Reset(unit.Metres(b[0]) * radius)
	for b = b[1:]; len(b) > 0; b = b[DiscBytes:] {
		r.Region.Add(region.Disc{
			Centre: motion.Vec{X: float64(int8(b[0])) * centre, Y: float64(int8(b[1])) * centre},
			Radius: unit.Metres(b[2]) * radius,
		})
	}
}

// Claim returns the record's claim on a slot index, if it has one.
func (r *Record) Claim(slot int) (Claim, bool) {
	i, found := slices.BinarySearchFunc(r.Claims, slot, func(c Claim, slot int) int { return int(c.Slot) - slot })
	if !found {
		return Claim{}, false
	}
	return r.Claims[i], true
}
