package ocb

import (
	"errors"
	"net"

	"cpsd/unit"
)

// The errors of Send, besides the kernel's own.
var (
	ErrDown  = errors.New("the radio is not on the air")
	ErrFull  = errors.New("the card's queue is full")
	ErrFrame = errors.New("not an Ethernet frame that fits the radio")
)

// BufferSize is the room that Receive needs for any frame.
const BufferSize = 4096

// A Radio is one card. It outlasts the card's faults, its removal included.
type Radio struct{ cfg Config }

// Open returns a radio that is not yet on the air: Tend puts it there.
// Its error is a fatal *Problem.
func Open(cfg Config) (*Radio, error) {
	if p := cfg.check(); p != nil {
		return nil, p
	}
	return &Radio{cfg}, nil
}

// Tend puts the radio on the air, or checks that it still is. Its error is a *Problem.
func (r *Radio) Tend() error { return &Problem{Missing, "no radio", "wait"} }

// State is what is known of a radio.
type State struct {
	OnAir                     bool
	Address                   [6]byte
	Driver                    string
	Path                      Path
	Sent, Confirmed, Overruns uint64
}

// State returns the radio's state.
func (r *Radio) State() State { return State{} }

// Send hands an Ethernet frame to the card.
func (r *Radio) Send(frame []byte) error { return ErrDown }

// A Frame is a data frame from another station.
type Frame struct {
	Ethernet []byte
	At       unit.Instant
	Signal   unit.DBm
	Rate     unit.Mbps
}

// Receive waits for the next frame.
func (r *Radio) Receive(buf []byte) (Frame, error) { return Frame{}, net.ErrClosed }

// Close puts the host back as it was.
func (r *Radio) Close() error { return nil }

// A Finding is the result of one check.
type Finding struct {
	Check   string
	Detail  string
	Problem *Problem
	Warning bool
}

// Inspect checks a radio, and changes nothing.
func Inspect(cfg Config) []Finding { return nil }

// Interfaces returns the names of the wireless interfaces.
func Interfaces() ([]string, error) { return nil, nil }
