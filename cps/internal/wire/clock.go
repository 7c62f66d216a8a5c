package wire

import (
	"encoding/binary"
	"time"
)

// MaxTimings is the most that a Clock holds. A reader ignores any more.
const MaxTimings = 3

// The sizes of a clock section's parts, in bytes.
const (
	clockBytes  = 8
	timingBytes = 6
	// MaxClockBytes is the most that a whole section takes.
	MaxClockBytes = SectionBytes + clockBytes + MaxTimings*timingBytes
)

// AnchorAgeStep is the resolution of Clock.AnchorAge.
const AnchorAgeStep = 250 * time.Millisecond

const (
	flagInGroup = 1 << iota
	flagStamped
)

// A Scale names one slot time, which all who agree on it share. It has 40 bits.
type Scale uint64

// SystemScale is that of good system clocks, and of all who follow them.
const SystemScale Scale = 0

// A Clock is what a beacon says of its sender's slot time. A beacon without one is
// like the zero Clock: its sender goes by its system clock.
type Clock struct {
	Scale Scale
	// InGroup says that the sender has lately agreed with a neighbour, and Stamped
	// that its timings are from its card's stamps.
	InGroup, Stamped bool
	// Under SystemScale, Hops is how far it is from an anchor, and AnchorAge how old its news of one is.
	Hops      int
	AnchorAge time.Duration
	// The first Count of Timings are in use.
	Timings [MaxTimings]Timing
	Count   int
}

// A Timing says when the sender heard a beacon end, by its slot time.
type Timing struct {
	// Beacon names that beacon, and Micros is the time. Each has its low TimingBits.
	Beacon, Micros uint32
}

// TimingBits is the width of both fields of a Timing.
const TimingBits = 24

// IsAnchor says that the sender goes by its system clock.
func (c *Clock) IsAnchor() bool { return c.Scale == SystemScale && c.Hops == 0 }

// Append appends the whole section to b.
func (c *Clock) Append(b []byte) []byte {
	content := make([]byte, 0, MaxClockBytes)
	content = append(content, bit(c.InGroup, flagInGroup)|bit(c.Stamped, flagStamped),
		byte(min(c.Hops, 255)), byte(min((c.AnchorAge+AnchorAgeStep-1)/AnchorAgeStep, 255)), byte(c.Scale>>32))
	content = binary.BigEndian.AppendUint32(content, uint32(c.Scale))
	for _, t := range c.Timings[:c.Count] {
		content = append(content, byte(t.Beacon>>16), byte(t.Beacon>>8), byte(t.Beacon), byte(t.Micros>>16), byte(t.Micros>>8), byte(t.Micros))
	}
	return AppendSection(b, KindClock, content)
}

func validClock(b []byte) bool {
	return len(b) == 0 || len(b) >= clockBytes && (len(b)-clockBytes)%timingBytes == 0
}

// ParseClock reads Sections.Clock, which may be empty.
func ParseClock(b []byte) (c Clock) {
	if len(b) == 0 {
		return c
	}
	c = Clock{
		InGroup: b[0]&flagInGroup != 0, Stamped: b[0]&flagStamped != 0, Hops: int(b[1]), AnchorAge: time.Duration(b[2]) * AnchorAgeStep,
		Scale: Scale(b[3])<<32 | Scale(binary.BigEndian.Uint32(b[4:])),
	}
	for b = b[clockBytes:]; len(b) > 0 && c.Count < MaxTimings; b, c.Count = b[timingBytes:], c.Count+1 {
		c.Timings[c.Count] = Timing{binary.BigEndian.Uint32(b) >> 8, binary.BigEndian.Uint32(b[2:]) & (1<<TimingBits - 1)}
	}
	return c
}
