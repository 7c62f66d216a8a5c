// Package replay owns the running of a recording through the core, which must then decide as it did.
package replay

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"runtime"
	"time"

	"cpsd/cps"
	"cpsd/internal/cli/version"
	"cpsd/internal/record"
	"cpsd/unit"
)

// Counts say what was replayed.
type Counts struct {
	// Starts counts the times that the core began afresh, and Seconds is the time that it was advanced through.
	Starts  int     `json:"starts"`
	Seconds float64 `json:"seconds"`
	// What went in.
	Fixes        int `json:"fixes"`
	BeaconsHeard int `json:"beacons_heard"`
	FramesHeard  int `json:"frames_heard"`
	// The decisions, all of which were the same. Decisions counts every one.
	Grants    int `json:"grants"`
	Beacons   int `json:"beacons"`
	Decisions int `json:"decisions"`
	// Skipped counts the events that came with no core to take them: before its start, or after a gap.
	Skipped int `json:"skipped"`
}

// ErrDiffers is the error when the core decides otherwise than it did.
var ErrDiffers = errors.New("the core decides otherwise")

// A Player replays the events that it is given, in order. The zero value is ready for use.
type Player struct {
	Counts
	// Node is the core as of the last event, or nil.
	Node *cps.Node

	header record.Header
	slot   time.Duration
	keyed  bool
	// beacon is the one that the core has just made, if due, and pieces are those of a map so far.
	beacon cps.Beacon
	due    bool
	pieces []byte
}

// A recording has no key. The core gets this one instead, and beacons that
// were authentic are sealed anew with it. tagBytes is from docs/beacons.md.
var standIn = []byte("a stand-in for the fleet's key")

const tagBytes = 12

// Take replays an event.
func (p *Player) Take(e *record.Event) error {
	err := p.take(e)
	if errors.Is(err, ErrDiffers) {
		err = fmt.Errorf("at %s, %w", e.At.Time().Format(time.RFC3339Nano), err)
		if h := p.header; h.Build != version.String() || h.Arch != runtime.GOARCH {
			err = fmt.Errorf("%w. It was recorded by cpsd %.40q on %.40q, and this is %s on %s: replay it with that version, on that kind of processor",
				err, h.Build, h.Arch, version.String(), runtime.GOARCH)
		}
	}
	return err
}

func (p *Player) take(e *record.Event) error {
	switch {
	case e.Kind == record.KindHeader:
		if e.Header.Began != p.header.Began || e.Header.Part != p.header.Part+1 {
			p.Node = nil
		}
		p.header = e.Header
		return nil
	case e.Kind == record.KindGap:
		p.Node = nil
		return nil
	case e.Kind == record.KindStart:
		return p.start(e.Start)
	case e.Kind == record.KindOffer || e.Kind == record.KindSent || e.Kind == record.KindStanding:
		return nil // they never reach the core
	case p.Node == nil:
		p.Skipped++
		return nil
	case p.due != (e.Kind == record.KindDecided):
		return fmt.Errorf("%w: on whether a beacon is due", ErrDiffers)
	}
	switch e.Kind {
	case record.KindCalls:
		return p.calls(e.Data)
	case record.KindMap:
		return p.takeMap(e)
	case record.KindDecided:
		return p.compareBeacon(&e.Frame)
	case record.KindFix:
		p.Fixes++
		p.Node.Locate(e.Fix)
	case record.KindBeacon:
		p.BeaconsHeard++
		_ = p.Node.Hear(e.Frame.Reception, p.resealed(&e.Frame)) // its verdict shows in later decisions
	case record.KindHeard:
		if e.Frame.Counted {
			p.FramesHeard++
			p.Node.Received(e.Frame.Reception)
		}
	default:
	}
	return nil
}

func (p *Player) start(s record.Start) (err error) {
	if s.Config.Map != nil {
		return errors.New("a start holds a map")
	}
	if p.Node, err = cps.NewNode(s.Config); err != nil {
		return fmt.Errorf("the recorded configuration: %w", err)
	}
	p.Starts++
	p.slot, p.due, p.pieces = s.Config.Slot, false, nil
	return p.setKeyed(s.Keyed)
}

func (p *Player) setKeyed(keyed bool) error {
	if p.keyed = keyed; keyed {
		return p.Node.SetKeys([][]byte{standIn})
	}
	return p.Node.SetKeys(nil)
}

func (p *Player) takeMap(e *record.Event) error {
	const maxMapBytes = 64 << 20 // above the largest map that a daemon reads
	if p.pieces = append(p.pieces, e.Data...); len(p.pieces) > maxMapBytes {
		return errors.New("the recorded map has no end")
	} else if !e.Last {
		return nil
	}
	m := new(cps.Map)
	err := m.UnmarshalBinary(p.pieces)
	p.pieces = nil
	p.Node.SetMap(m)
	return err
}

func (p *Player) resealed(f *record.Frame) []byte {
	payload := f.Payload()
	end := len(payload) - tagBytes
	if !p.keyed || f.Forged || !f.Counted || end < 0 {
		return payload
	}
	mac := hmac.New(sha256.New, standIn)
	mac.Write(f.From[:])
	mac.Write(payload[:end])
	return mac.Sum(payload[:end:end])[:len(payload)]
}

func (p *Player) compareBeacon(f *record.Frame) error {
	was, is := f.Payload(), p.beacon.Payload
	if p.keyed && len(was) >= tagBytes {
		was, is = was[:len(was)-tagBytes], is[:len(is)-tagBytes]
	}
	if !bytes.Equal(was, is) {
		return fmt.Errorf("%w: its beacon is %x, and was %x", ErrDiffers, is, was)
	}
	p.Beacons, p.Decisions, p.due = p.Beacons+1, p.Decisions+1, false
	return nil
}

func (p *Player) calls(data []byte) error {
	for was, err := range record.Calls(data) {
		if err != nil {
			return err
		} else if p.due {
			return fmt.Errorf("%w: a beacon is due, and none was", ErrDiffers)
		}
		if is, err := p.call(was); err != nil {
			return err
		} else if is != was {
			return fmt.Errorf("%w: call %d gives %v, and gave %v", ErrDiffers, was.Op, is, was)
		}
	}
	return nil
}

// call makes a call, and returns it with the results that it has now.
func (p *Player) call(c record.Call) (_ record.Call, err error) {
	n := c.Numbers
	switch c.Op {
	case record.OpAdvance:
		if n[0] < 0 || n[0] > math.MaxInt64/2/int64(p.slot) {
			return c, fmt.Errorf("slot %d is at no time", n[0])
		}
		p.Seconds += p.slot.Seconds()
		p.beacon, p.due = p.Node.Advance(unit.Slot(n[0]))
	case record.OpGrant, record.OpNoGrant:
		p.Decisions++
		if g, ok := p.Node.Grant(); ok {
			p.Grants++
			return record.Call{Op: record.OpGrant, Numbers: [3]int64{int64(g.Start), int64(g.End), int64(g.Guard)}}, nil
		}
		return record.Call{Op: record.OpNoGrant}, nil
	case record.OpOpen:
		p.Decisions++
		c.Numbers[0] = record.Number(p.Node.Open())
	case record.OpSteer:
		p.Decisions++
		c.Numbers[1] = int64(p.Node.Steer(unit.Instant(n[0])))
	case record.OpSentBy:
		p.Node.SentBy(unit.Instant(n[0]), int(n[1]))
	case record.OpUnsent:
		p.Node.Unsent()
	case record.OpOffered:
		p.Node.Offered(unit.Instant(n[0]), int(uint16(n[1])))
	case record.OpClockGood:
		p.Node.SetClockGood(n[0] != 0)
	case record.OpStepped:
		p.Node.ClockStepped(time.Duration(n[0]))
	case record.OpKeyed:
		err = p.setKeyed(n[0] != 0)
	case record.OpAddress:
		p.Node.SetAddress(cps.Address{byte(n[0] >> 40), byte(n[0] >> 32), byte(n[0] >> 24), byte(n[0] >> 16), byte(n[0] >> 8), byte(n[0])})
	case record.OpRequirement:
		err = p.Node.SetRequirement(cps.Requirement{Target: math.Float64frombits(uint64(n[0])), Range: unit.Metres(math.Float64frombits(uint64(n[1])))})
	default:
	}
	return c, err
}
