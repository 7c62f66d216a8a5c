package wire

import (
	"encoding/binary"
	"math"

	"cpsd/cps/internal/motion"
)

// An Envelope is one vehicle's record in a beacon. A relay rewrites the
// envelope and copies the body.
type Envelope struct {
	Address [6]byte
	// Age is the number of slots from the one in which the record was made to
	// the beacon's.
	Age int
	// Place is the vehicle's position then, in metres from the beacon's origin.
	Place motion.Vec
	Body  []byte
}

// Size is the number of bytes that Append adds.
func (e *Envelope) Size() int {
	return len(e.Address) + 4 + uvarintBytes(e.Age) + uvarintBytes(len(e.Body)) + len(e.Body)
}

// Append appends the record to b.
func (e *Envelope) Append(b []byte) []byte {
	b = append(b, e.Address[:]...)
	for _, metres := range [2]float64{e.Place.X, e.Place.Y} {
		b = binary.BigEndian.AppendUint16(b, uint16(quantize(metres*stepsPerMetre, math.MinInt16, math.MaxInt16)))
	}
	return append(appendCount(appendCount(b, e.Age), len(e.Body)), e.Body...)
}

// Parse reads the first record of b, and returns the others. The body stays in b.
func (e *Envelope) Parse(b []byte) (rest []byte, err error) {
	r := reader{rest: b}
	fixed := r.take(10)
	e.Age = r.count()
	e.Body = r.take(r.count())
	if r.failed {
		return nil, ErrMalformed
	}
	e.Address = [6]byte(fixed)
	e.Place = motion.Vec{
		X: float64(int16(binary.BigEndian.Uint16(fixed[6:]))) / stepsPerMetre,
		Y: float64(int16(binary.BigEndian.Uint16(fixed[8:]))) / stepsPerMetre,
	}
	return r.rest, nil
}
