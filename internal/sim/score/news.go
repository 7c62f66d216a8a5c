package score

import (
	"slices"
	"time"

	"cpsd/internal/phy/air"
	"cpsd/internal/phy/world"
	"cpsd/internal/sim/load"
)

// A newsScorer follows each offer to the receivers that were in range when it was made.
type newsScorer struct {
	// open are the offers of the last patience, oldest first, and spare those to be used again.
	open, spare []*offer
	// By Vehicle.Index: when a vehicle last left, and the number of the last frame that it decoded.
	left    world.Table[time.Duration]
	decoded world.Table[int]
	frames  int

	all, far, urgent waits
	// series counts the pairs that were timely, in each interval.
	series   []tally
	interval time.Duration
}

type offer struct {
	load.Offer
	sender      *sender
	senderIndex int
	// The first waiting of its pairs lack the news.
	pairs   []pair
	waiting int
}

// A pair is an offer and one receiver. It holds no pointer, since a jam has millions.
type pair struct {
	receiver int32 // its Vehicle.Index
	waitMS   int16
	far      bool
}

// Offered counts a frame that a vehicle's application has made, whether or not it is ever sent.
func (s *Scorer) Offered(v *world.Vehicle, made load.Offer) {
	from, n := s.senders.Get(v), s.news
	if n == nil || from == nil || made.Made < s.Warmup {
		return
	}
	n.settle(made.Made)
	var o *offer
	if last := len(n.spare) - 1; last >= 0 {
		o, n.spare = n.spare[last], n.spare[:last]
	} else {
		o = new(offer)
	}
	s.near = s.Paths.Links(s.world, v, from.Range, s.near)
	*o = offer{Offer: made, sender: from, senderIndex: v.Index, pairs: slices.Grow(o.pairs[:0], len(s.near)), waiting: len(s.near)}
	for i := range s.near {
		to := &s.near[i]
		o.pairs = append(o.pairs, pair{receiver: int32(to.Vehicle.Index), waitMS: never, far: to.Distance >= from.Range-BinWidth})
	}
	n.open, from.awaited = append(n.open, o), append(from.awaited, o)
}

// ended brings a frame's news to those who decoded it.
func (n *newsScorer) ended(from *sender, f *air.Frame, arrivals []air.Arrival) {
	n.settle(f.End)
	n.frames++
	for i := range arrivals {
		if a := &arrivals[i]; a.Decoded {
			n.decoded.Set(a.Vehicle, n.frames)
		}
	}
	from.awaited = slices.DeleteFunc(from.awaited, func(o *offer) bool {
		if o.Stream == f.Stream && (o.Made == f.Made || o.Made < f.Made && !o.Urgent) {
			n.inform(o, int16((f.End-o.Made+time.Millisecond-1)/time.Millisecond))
		}
		return o.waiting == 0
	})
}

// inform ends the wait of an offer's receivers that decoded the latest frame.
func (n *newsScorer) inform(o *offer, waitMS int16) {
	for i := o.waiting - 1; i >= 0; i-- {
		if p := o.pairs[i]; int(p.receiver) < len(n.decoded) && n.decoded[p.receiver] == n.frames {
			o.waiting--
			p.waitMS = waitMS
			o.pairs[i] = o.pairs[o.waiting]
			o.pairs[o.waiting] = p
		}
	}
}

// leave notes that a vehicle leaves the road, which voids its pairs that are still open.
func (n *newsScorer) leave(v *world.Vehicle, now time.Duration) {
	n.settle(now)
	n.left.Set(v, now)
}

// settle counts the offers whose patience has run out.
func (n *newsScorer) settle(now time.Duration) {
	for ; len(n.open) > 0 && n.open[0].Made+patience < now; n.open = n.open[1:] {
		o := n.open[0]
		if from := o.sender; len(from.awaited) > 0 && from.awaited[0] == o {
			from.awaited = slices.Delete(from.awaited, 0, 1)
		}
		if n.stayed(o.senderIndex, o) {
			n.count(o)
		}
		n.spare = append(n.spare, o)
	}
}

func (n *newsScorer) stayed(vehicle int, o *offer) bool {
	return vehicle >= len(n.left) || n.left[vehicle] <= o.Made
}

func (n *newsScorer) count(o *offer) {
	part := int(o.Made / n.interval)
	for len(n.series) <= part {
		n.series = append(n.series, tally{})
	}
	for _, p := range o.pairs {
		switch {
		case !n.stayed(int(p.receiver), o):
		case o.Urgent:
			n.urgent[p.waitMS]++
		case p.far:
			n.far[p.waitMS]++
			fallthrough
		default:
			n.all[p.waitMS]++
			if n.series[part].frames++; int64(p.waitMS) <= timelyWait.Milliseconds() {
				n.series[part].delivered++
			}
		}
	}
}
