package traffic

import (
	"maps"
	"math"
	"slices"
	"time"

	"cpsd/unit"
)

// This file turns ns-2's commands into steps.

// A leg is a straight drive, after which the node stands until its next leg.
type leg struct {
	order
	from point
}

func (a point) distance(b point) float64 { return math.Hypot(float64(a.x-b.x), float64(a.y-b.y)) }

// seconds is how long the drive takes.
func (l leg) seconds() float64 {
	if l.speed == 0 {
		return 0
	}
	return l.from.distance(l.to) / float64(l.speed)
}

func (l leg) position(now time.Duration) point {
	elapsed := (now - l.at).Seconds()
	if l.speed == 0 {
		return l.from
	} else if elapsed >= l.seconds() {
		return l.to
	}
	share := unit.Metres(elapsed / l.seconds())
	return point{l.from.x + share*(l.to.x-l.from.x), l.from.y + share*(l.to.y-l.from.y)}
}

// isSampled says whether SUMO's traceExporter.py wrote the file. That has a setdest
// for each vehicle at each step, to where it already is. Obeying those would park every
// vehicle on the road before its trip and after it. They are known by the first, which
// names the node's start, and by the others, which lie a step's drive apart.
func (p *ns2Parser) isSampled() bool {
	agree := 0
	for _, n := range p.nodes {
		if len(n.orders) == 0 || n.orders[0].to != n.start {
			return false
		}
		for i, o := range n.orders[1:] {
			before := n.orders[i]
			if o.setsX || o.setsY || o.at == before.at {
				return false
			}
			driven := float64(o.speed+before.speed) / 2 * (o.at - before.at).Seconds()
			if moved := o.to.distance(before.to); o.at-before.at <= MaxStep && moved <= 1.5*driven {
				agree++
			} else {
				agree--
			}
		}
	}
	return agree > len(p.nodes)
}

// schedule chooses the times of the steps.
func (p *ns2Parser) schedule() {
	times := map[time.Duration]bool{}
	if p.sampled = p.isSampled(); p.sampled {
		p.warnings = append(p.warnings, "the ns-2 file is read as SUMO's export: a vehicle is on the road only from its first command to its last")
		for _, n := range p.nodes {
			for _, o := range n.orders {
				times[o.at] = true
			}
		}
		p.times = slices.Sorted(maps.Keys(times))
		return
	}
	// A step wherever a node turns or stops, but no closer together than finestStep.
	var end time.Duration
	mark := func(t time.Duration) {
		t = (max(t, 0) + finestStep - 1).Truncate(finestStep)
		times[t], end = true, max(end, t)
	}
	for _, n := range p.nodes {
		n.plan(mark)
	}
	for t := time.Duration(0); t <= end; t += MaxStep {
		times[t] = true
	}
	p.times = slices.Sorted(maps.Keys(times))
}

// plan obeys the orders as ns-2 does, and marks each time at which the motion changes.
func (n *ns2Node) plan(mark func(time.Duration)) {
	n.legs = []leg{{order{line: int32(n.line)}, n.start}}
	for i, o := range n.orders {
		l := leg{o, n.legs[i].position(o.at)}
		if o.setsX {
			l.from.x = o.to.x
		} else if o.setsY {
			l.from.y = o.to.y
		}
		if mark(o.at); o.setsX || o.setsY {
			mark(o.at - finestStep)
		}
		arrival := time.Duration(min(o.at.Seconds()+l.seconds(), maxNS2Time.Seconds())*1e3+0.5) * time.Millisecond
		if i+1 == len(n.orders) || arrival < n.orders[i+1].at {
			mark(arrival)
		}
		n.legs = append(n.legs, l)
	}
	n.orders = nil
}

// drive returns the node at a time no earlier than the last call's, and sets the line that puts it there.
func (n *ns2Node) drive(now time.Duration, line *int) Vehicle {
	for len(n.legs) > 1 && n.legs[1].at <= now {
		n.legs = n.legs[1:]
	}
	l := n.legs[0]
	*line = int(l.line)
	at := l.position(now)
	v := Vehicle{ID: n.id, X: at.x, Y: at.y, HasSpeed: true}
	if (now - l.at).Seconds() <= l.seconds() {
		v.Speed = l.speed
	}
	return v
}

// sample is drive for a file that isSampled.
func (n *ns2Node) sample(now time.Duration, line *int) (v Vehicle, present bool) {
	if len(n.orders) == 0 || n.orders[0].at != now {
		return Vehicle{}, false
	}
	o := n.orders[0]
	n.orders, *line = n.orders[1:], int(o.line)
	return Vehicle{ID: n.id, X: o.to.x, Y: o.to.y, Speed: o.speed, HasSpeed: true}, true
}
