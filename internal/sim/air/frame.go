// Package air owns what happens between the hand-over of a frame and its
// reception: the card's carrier sense and backoff, and who decodes the frame
// under the interference of all others.
package air

import (
	"time"

	"cpsd/internal/sim/world"
	"cpsd/unit"
)

// A Frame is what a card is handed.
type Frame struct {
	Sender  *world.Vehicle
	Control bool
	// Bytes is the length of the payload. Payload holds those of them that
	// receivers read, if any.
	Bytes   int
	Payload []byte
	// Made is when the application made it.
	Made time.Duration
	// Range is how far it is meant to go. Every receiver within it is reported.
	Range unit.Metres
	// Overheard asks for the receivers beyond Range that decode it, too.
	Overheard bool
	// Abrupt makes the card send it without carrier sense or backoff.
	Abrupt bool

	// Start and End are its time on the air, and From the sender's place then.
	// The medium sets them.
	Start, End time.Duration
	From       world.Point
}

// An Arrival is a frame's fate at one receiver.
type Arrival struct {
	world.Sighting
	// Mean is the frame's power before fading, and Signal after it.
	Mean, Signal unit.Milliwatts
	Decoded      bool
	// InRange says that the receiver is within the frame's Range. Only then are
	// the fields below set.
	InRange bool
	// Deaf says that the receiver was itself sending.
	Deaf bool
	// Interference is the peak of all other frames' summed power.
	Interference unit.Milliwatts
	// Chance is that of decoding the frame under this interference, had its own
	// fading been drawn afresh.
	Chance float64
}

// A Listener is told what happens on a medium. It must keep neither argument.
type Listener interface {
	Started(f *Frame)
	Ended(f *Frame, arrivals []Arrival)
}
