package mac

import (
	"slices"
	"time"

	"cpsd/internal/phy/air"
	"cpsd/internal/sim/load"
)

// Offer keeps a frame until a baseline sends it. It takes the place of an unsent
// frame of its stream, so streams take turns. An urgent frame goes before all others.
func (h *Host) Offer(o load.Offer) {
	same := slices.IndexFunc(h.unsent, func(u load.Offer) bool { return u.Stream == o.Stream })
	switch {
	case o.Urgent:
		behind := slices.IndexFunc(h.unsent, func(u load.Offer) bool { return !u.Urgent })
		if behind < 0 {
			behind = len(h.unsent)
		}
		h.unsent = slices.Insert(h.unsent, behind, o)
	case same >= 0:
		h.unsent[same] = o
	default:
		h.unsent = append(h.unsent, o)
	}
}

func (h *Host) waiting() bool { return len(h.unsent) > 0 }

// take removes and returns the frame whose turn it is.
func (h *Host) take() load.Offer {
	o := h.unsent[0]
	h.unsent = slices.Delete(h.unsent, 0, 1)
	return o
}

// fillSlot takes the first frame, and as many more as end within the slot if the
// card waits for access before each.
func (h *Host) fillSlot(access time.Duration, send func(air.Frame)) {
	for used := time.Duration(0); h.waiting(); {
		first := used == 0
		if used += access + h.Mode.Airtime(h.unsent[0].Bytes); used > h.Slot && !first {
			return
		}
		send(h.frameOf(h.take()))
	}
}

// frameOf returns an offer as the card takes it.
func (h *Host) frameOf(o load.Offer) air.Frame {
	return air.Frame{Sender: h.Vehicle, Bytes: o.Bytes, Made: o.Made, Stream: o.Stream, Range: h.Requirement.Range, BeyondRange: h.BeyondRange}
}
