package wire

import (
	"math"
	"slices"
	"time"

	"pgregory.net/rapid"

	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/region"
	"cpsd/unit"
)

// cycleSlots is the number of slots in a cycle: the most that any calendar has.
const cycleSlots = 2000

// A beacon is all that one says. A node never holds it whole.
type beacon struct {
	Header   Header
	Entries  []entry
	Evidence []Evidence
	Requests []Request
	Echoes   []Echo
}

type entry struct {
	Envelope
	Record
}

func (b beacon) encode() []byte {
	var records []byte
	for _, e := range b.Entries {
		e.Body = e.Record.Append(nil)
		records = e.Envelope.Append(records)
	}
	return b.appendFeedback(AppendSection(b.Header.Append(nil), KindRecords, records))
}

func (b beacon) appendFeedback(out []byte) []byte {
	out = AppendSection(out, KindEvidence, join(b.Evidence))
	out = AppendSection(out, KindRequests, join(b.Requests))
	return AppendSection(out, KindEchoes, join(b.Echoes))
}

func join[T interface{ Append([]byte) []byte }](items []T) (b []byte) {
	for _, item := range items {
		b = item.Append(b)
	}
	return b
}

func split[T any](b []byte, size int, parse func([]byte) T) (items []T) {
	for item := range slices.Chunk(b, size) {
		items = append(items, parse(item))
	}
	return items
}

// decode reads a beacon that has no tag.
func decode(in []byte) (b beacon, err error) {
	if b.Header, err = ParseHeader(in); err != nil {
		return b, err
	}
	s, err := ParseSections(in[HeaderBytes:])
	if err != nil {
		return b, err
	}
	b.Evidence, b.Requests = split(s.Evidence, EvidenceBytes, ParseEvidence), split(s.Requests, RequestBytes, ParseRequest)
	b.Echoes = split(s.Echoes, EchoBytes, ParseEcho)
	for rest := s.Records; len(rest) > 0 && err == nil; {
		var e entry
		if rest, err = e.Envelope.Parse(rest); err == nil {
			err = e.Record.Parse(e.Body, cycleSlots)
		}
		b.Entries = append(b.Entries, e)
	}
	return b, err
}

// The generators draw from all that the format can say exactly.

func steps(t *rapid.T, low, high int, step float64) float64 {
	return float64(rapid.IntRange(low, high).Draw(t, "steps")) * step
}

func drawVec(t *rapid.T, bits int, step float64) motion.Vec {
	limit := 1 << (bits - 1)
	return motion.Vec{X: steps(t, -limit, limit-1, step), Y: steps(t, -limit, limit-1, step)}
}

func drawFlag(t *rapid.T) bool { return rapid.Bool().Draw(t, "flag") }

func drawCount(t *rapid.T) int { return rapid.IntRange(0, maxCount).Draw(t, "count") }

func drawRadius(t *rapid.T) unit.Metres { return unit.Metres(rapid.Uint16().Draw(t, "radius")) }

func drawAddress(t *rapid.T) [6]byte { return rapid.Make[[6]byte]().Draw(t, "address") }

func drawTime(t *rapid.T) unit.Instant {
	return unit.Instant(rapid.Int64Range(0, math.MaxInt64/1000).Draw(t, "µs") * 1000)
}

func drawRequirement(t *rapid.T) Requirement {
	if drawFlag(t) {
		return defaultRequirement
	}
	return Requirement{Target: steps(t, 0, 255, 1) / 200, Range: unit.Metres(steps(t, 1, 255, 2))}
}

func drawEntry(t *rapid.T) entry {
	e := entry{
		Envelope{Address: drawAddress(t), Age: drawCount(t), Place: drawVec(t, 16, 0.25)},
		Record{
			ONAMA: drawFlag(t), Learnt: drawFlag(t), Epoch: rapid.Byte().Draw(t, "epoch"), Sent: rapid.Uint16().Draw(t, "sent"),
			Vel: drawVec(t, 12, 1.0/16), Next: drawCount(t), Want: drawCount(t), Additions: Additions{CountLag: rapid.IntRange(0, MaxCountLag).Draw(t, "lag")},
			Requirement: drawRequirement(t),
		},
	}
	span := float64(e.Requirement.Range)
	e.Region.Reset(unit.Metres(steps(t, 0, 255, span/50)))
	for range rapid.IntRange(0, MaxDiscs).Draw(t, "discs") {
		e.Region.Add(region.Disc{Centre: drawVec(t, 8, span/100), Radius: unit.Metres(steps(t, 0, 255, span/50))})
	}
	// Close claims make a bitmap, and those far apart a list.
	gaps := rapid.IntRange(1, rapid.SampledFrom([]int{3, cycleSlots}).Draw(t, "longest gap"))
	slot := -1
	for _, gap := range rapid.SliceOfN(gaps, 0, 100).Draw(t, "gaps") {
		if slot += gap; slot < cycleSlots {
			e.Claims = append(e.Claims, Claim{Slot: uint16(slot), Pending: drawFlag(t), Taken: drawFlag(t)})
		}
	}
	if e.Access = Access(rapid.IntRange(0, int(Open)).Draw(t, "access")); e.Access != Unstated {
		e.Load, e.Parts = loads[rapid.IntRange(0, loadSteps).Draw(t, "load")], rapid.IntRange(0, MaxParts).Draw(t, "parts")
		for i := range e.Claims {
			e.Claims[i].Rank = uint8(rapid.IntRange(0, 1<<e.rankBits()-1).Draw(t, "rank"))
		}
	}
	if slices.ContainsFunc(e.Claims, isPending) {
		e.Start = drawCount(t)
	}
	if slices.ContainsFunc(e.Claims, isTaken) {
		e.TakeStart = drawCount(t)
	}
	return e
}

func drawSome[T any](t *rapid.T, draw func(*rapid.T) T) []T {
	return rapid.SliceOfN(rapid.Custom(draw), 0, 3).Draw(t, "some")
}

var beacons = rapid.Custom(func(t *rapid.T) beacon {
	return beacon{
		Header: Header{
			Sealed: drawFlag(t), Yielding: drawFlag(t), ControlRadio: drawFlag(t), At: drawTime(t),
			Slot: time.Duration(rapid.Uint16().Draw(t, "slot")) * time.Microsecond, Frequency: unit.MHz(rapid.Uint16().Draw(t, "frequency")),
			Width: unit.MHz(steps(t, 1, 2, 10)), Nonce: rapid.Uint32().Draw(t, "nonce"),
			Lat: unit.Degrees(steps(t, -90e7, 90e7, 1e-7)), Lon: unit.Degrees(steps(t, -180e7, 180e7, 1e-7)),
		},
		Entries: drawSome(t, drawEntry),
		Evidence: drawSome(t, func(t *rapid.T) Evidence {
			return Evidence{drawRequirement(t), steps(t, 0, math.MaxUint16, 1.0/32), steps(t, 0, math.MaxUint16, 1.0/32), drawRadius(t)}
		}),
		Requests: drawSome(t, func(t *rapid.T) Request { return Request{drawAddress(t), drawRadius(t)} }),
		Echoes:   drawSome(t, func(t *rapid.T) Echo { return Echo{rapid.Uint32().Draw(t, "nonce"), drawTime(t)} }),
	}
})
