// Package air owns what happens to a frame between its hand-over to a card and
// its reception: carrier sense, backoff, and who decodes it under the
// interference of all other frames. The simulator and the test bed's hwsim
// medium both run on it. It reads no clock: its time is that of a world.World.
package air

import (
	"time"

	"cpsd/internal/phy/world"
	"cpsd/unit"
)

// A Frame is one 802.11 packet to be broadcast.
type Frame struct {
	Sender *world.Vehicle
	// Control marks a beacon. The medium treats it like any other frame.
	Control bool
	// Bytes is the length of the payload. Payload holds only the bytes that
	// receivers read, and may be shorter or empty.
	Bytes   int
	Payload []byte
	// Rate is the bit rate, or zero for the medium's.
	Rate unit.Mbps
	// Voice sends it in the voice access class, and otherwise it is best effort.
	Voice bool
	// Made is when the application made the frame, and Stream which of its streams it is of.
	Made   time.Duration
	Stream uint32
	// Range is the distance within which every receiver gets an Arrival, whether
	// it decodes the frame or not.
	Range unit.Metres
	// BeyondRange adds an Arrival for each farther receiver that decodes it.
	BeyondRange bool
	// Immediate makes the card send it without carrier sense or backoff.
	Immediate bool

	// The medium sets these: the frame's time on the air, and the sender's
	// position at its start.
	Start, End time.Duration
	From       world.Point
}

// An Arrival is what became of a frame at one receiver.
type Arrival struct {
	world.Neighbor
	// Mean is the frame's power before fading, and Signal after it.
	Mean, Signal unit.Milliwatts
	Decoded      bool
	// Walled says that the receiver is within the frame's Range, but that buildings leave no link.
	Walled bool
	// InRange says that it is within that Range, and not Walled. Only then are
	// the fields below set.
	InRange bool
	// Sending says that the receiver was itself sending, and so could not receive.
	Sending bool
	// Interference is the peak of all other frames' summed power, plus the
	// receiver's own source of noise if it has one.
	Interference unit.Milliwatts
	// Chance is the probability, over the frame's own fading, of decoding it under
	// this interference.
	Chance float64
}

// A Listener is called when a frame starts and when it ends. It must not keep
// its arguments, whose memory is used again.
type Listener interface {
	Started(f *Frame)
	Ended(f *Frame, arrivals []Arrival)
}
