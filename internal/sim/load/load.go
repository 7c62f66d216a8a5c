// Package load owns what the vehicles' applications offer to their MAC: the
// built-in loads, and files of offers.
package load

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"cpsd/internal/phy/world"
)

// An Offer is a frame that an application has made.
type Offer struct {
	Made  time.Duration
	Bytes int
	// Stream numbers a vehicle's kinds of frame. A frame brings the news of all
	// before it in its stream, so it may replace an unsent one.
	Stream uint32
	// Urgent marks a warning, which stands alone: it replaces none, and none replaces it.
	Urgent bool
}

// A Name is that of a built-in load.
type Name string

// The built-in loads.
const (
	Paper Name = "paper"
	CAM   Name = "cam"
	BSM   Name = "bsm"
	Mixed Name = "mixed"
)

// Names returns them all.
func Names() []Name { return []Name{Paper, CAM, BSM, Mixed} }

// A stream is one kind of frame in a built-in load.
type stream struct {
	name    string
	largest int // bytes
	urgent  bool
	start   func(*application)
}

func (n Name) streams() []stream {
	cams := stream{name: "cam", largest: slices.Max(camBytes), start: (*application).cams}
	warnings := stream{name: urgentStream, largest: warningBytes, urgent: true, start: (*application).warnings}
	switch n {
	case Paper:
		return []stream{{name: "state", largest: paperBytes, start: (*application).paper}}
	case CAM:
		return []stream{cams, warnings}
	case BSM:
		return []stream{{name: "bsm", largest: bsmCertifiedBytes, start: (*application).bsms}, warnings}
	case Mixed:
		return []stream{cams, {name: "objects", largest: objectSteps * objectStepBytes, start: (*application).objects}, warnings}
	}
	return nil
}

// Streams counts the load's streams.
func (n Name) Streams() int { return len(n.streams()) }

// Largest is the most bytes in any of the load's frames.
func (n Name) Largest() (bytes int) {
	for _, s := range n.streams() {
		bytes = max(bytes, s.largest)
	}
	return bytes
}

// Start passes a vehicle's frames to offer as they are made, for as long as it is on the
// road. They depend on the seed and the traffic alone, so every MAC gets the same.
func (n Name) Start(w *world.World, v *world.Vehicle, seed uint64, offer func(*world.Vehicle, Offer)) {
	for i, s := range n.streams() {
		s.start(&application{world: w, vehicle: v, rng: world.Rand(seed, "load "+s.name, v.Serial), emit: func(bytes int) {
			if !v.Gone {
				offer(v, Offer{Made: w.Now(), Bytes: bytes, Stream: uint32(i), Urgent: s.urgent})
			}
		}})
	}
}

// An application makes one vehicle's frames of one stream.
type application struct {
	world   *world.World
	vehicle *world.Vehicle
	rng     *rand.Rand
	emit    func(bytes int)
}

// repeat calls step after a first wait, and again after each wait that it returns.
func (a *application) repeat(first time.Duration, step func() (wait time.Duration)) {
	var again func()
	again = func() {
		if !a.vehicle.Gone {
			a.world.At(a.world.Now()+step(), again)
		}
	}
	a.world.At(a.world.Now()+first, again)
}

// emitWithin makes a frame at a random moment of the time to come.
func (a *application) emitWithin(limit time.Duration, bytes int) {
	a.world.At(a.world.Now()+a.below(limit), func() { a.emit(bytes) })
}

// below and exponential draw whole microseconds, like all times of a run.
func (a *application) below(limit time.Duration) time.Duration {
	return time.Duration(a.rng.Int64N(limit.Microseconds())) * time.Microsecond
}

func (a *application) exponential(mean time.Duration) time.Duration {
	return time.Duration(math.Ceil(a.rng.ExpFloat64()*float64(mean.Microseconds()))) * time.Microsecond
}
