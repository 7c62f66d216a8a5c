// Package drive owns the report on a drive: it merges the recordings of several nodes into
// delivery, signal and delay against distance. docs/recording.md gives the method.
package drive

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"cpsd/cps"
	"cpsd/internal/phy/world"
	"cpsd/internal/record"
	"cpsd/unit"
)

// A Drive is what its recordings hold.
type Drive struct {
	recordings []*recording
	// copies has, for each content that was sent, the frames that had it. contents gives its index.
	copies   [][]sentFrame
	contents map[record.Sum]int32
	// own has the addresses of the recorded nodes.
	own map[cps.Address]bool
	// fixes says which recording first had each fix, which tells where two of one node overlap.
	fixes map[fixKey]*recording

	series   map[string]*series
	signals  signals
	links    []Link
	warnings []string
}

type fixKey struct {
	card string
	at   unit.Instant
}

// A recording is one node's, in one or more files. Its times are by its own clock.
type recording struct {
	record.Header
	name string
	// ahead is how far its clock is ahead of the drive's.
	ahead time.Duration
	// track has only the times at which the node recorded, with its radio on the air.
	track   track
	frames  []frame
	heard   []arrival
	periods []period
	// neighbours are the nodes that it heard and that have no recording.
	neighbours map[cps.Address]*neighbour
	// reception counts, by window of its clock, the frames sent to it from within range.
	reception map[unit.Instant]tally

	// While it is read: the offers not yet sent, and since when no event is missing.
	queued    map[record.Sum][]int32
	since     unit.Instant
	radioDown bool
	gaps      int
}

// A frame is a broadcast that an application offered. at is when it was sent, if it was.
type frame struct {
	at     unit.Instant
	waited time.Duration
	sum    record.Sum
	sent   bool
}

type sentFrame struct {
	by    *recording
	index int32
}

// An arrival is a frame heard from a recorded node.
type arrival struct {
	at      unit.Instant
	content int32
	signal  int8
}

// A period is a time of one standing.
type period struct {
	record.Standing
	from, to unit.Instant
}

// Read merges recordings. Files may come in any order. One that is cut short gets a warning.
func Read(ctx context.Context, paths []string) (*Drive, error) {
	d := &Drive{contents: map[record.Sum]int32{}, own: map[cps.Address]bool{}, fixes: map[fixKey]*recording{}, series: map[string]*series{}}
	files, err := record.InOrder(paths)
	if err != nil {
		return nil, err
	}
	// What the nodes sent must be known before what they heard can be told apart.
	for pass, take := range []func(*recording, *record.Event){d.takeOwn, d.takeHeard} {
		for _, path := range files {
			if err := d.readFile(ctx, path, take); errors.Is(err, record.ErrCut) && pass == 0 {
				d.warnings = append(d.warnings, err.Error()+". All before that is used")
			} else if err != nil && !errors.Is(err, record.ErrCut) {
				return nil, err
			}
		}
	}
	d.name()
	d.alignClocks()
	for _, r := range d.recordings {
		d.countLinksTo(r)
	}
	return d, nil
}

// readFile passes on the events of a file, without those that another recording of its node has had.
func (d *Drive) readFile(ctx context.Context, path string, take func(*recording, *record.Event)) error {
	var r *recording
	var twice bool
	return record.ReadFile(path, func(e *record.Event) error {
		switch e.Kind {
		case record.KindHeader:
			r = d.recordingOf(e.Header)
		case record.KindFix:
			key := fixKey{r.Card, e.At}
			if d.fixes[key] == nil {
				d.fixes[key] = r
			}
			if twice = d.fixes[key] != r; ctx.Err() != nil {
				return ctx.Err()
			}
		default:
		}
		if twice {
			r.track.broken = true
		} else {
			take(r, e)
		}
		return nil
	})
}

func (d *Drive) recordingOf(h record.Header) *recording {
	if i := slices.IndexFunc(d.recordings, func(r *recording) bool { return r.Card == h.Card && r.Began == h.Began }); i >= 0 {
		return d.recordings[i]
	}
	h.Stretch = max(h.Stretch, 1)
	r := &recording{Header: h, queued: map[record.Sum][]int32{}, neighbours: map[cps.Address]*neighbour{}, reception: map[unit.Instant]tally{}}
	r.Part, r.since = h.Part-1, h.Began
	d.recordings = append(d.recordings, r)
	return r
}

// takeOwn takes in what a node did itself.
func (d *Drive) takeOwn(r *recording, e *record.Event) {
	switch e.Kind {
	case record.KindHeader:
		if e.Header.Part != r.Part+1 {
			r.miss(e.At)
		}
		r.Part = e.Header.Part
	case record.KindGap:
		r.miss(e.At)
	case record.KindFix:
		if p := e.Fix.Position; e.At >= r.since && !r.radioDown && math.Abs(float64(p.Lat)) <= 90 && math.Abs(float64(p.Lon)) <= 180 {
			r.track.add(e.At, world.OnEarth(p.Lat, p.Lon), r.real(maxFixGap))
		}
	case record.KindStanding:
		r.stand(e.At, e.Standing)
	case record.KindDecided:
		d.own[e.Frame.From] = true
	case record.KindOffer:
		if d.own[e.Frame.From] = true; e.Frame.Ethernet[0]&1 != 0 { // a group address
			r.queued[e.Frame.Sum] = append(r.queued[e.Frame.Sum], int32(len(r.frames)))
			r.frames = append(r.frames, frame{at: e.At, sum: e.Frame.Sum})
		}
	case record.KindSent:
		d.takeSent(r, e)
	default:
	}
	if n := len(r.periods); n > 0 && r.periods[n-1].from >= r.since {
		r.periods[n-1].to = max(r.periods[n-1].to, e.At)
	}
}

func (d *Drive) takeSent(r *recording, e *record.Event) {
	sum := e.Sent.Sum
	queued := r.queued[sum]
	if len(queued) == 0 {
		return // unicast, a repeat, or offered before the recording began
	}
	if r.queued[sum] = queued[1:]; len(queued) == 1 {
		delete(r.queued, sum)
	}
	r.frames[queued[0]] = frame{e.At, e.Sent.Waited, sum, true}
	content, known := d.contents[sum]
	if !known {
		content = int32(len(d.copies))
		d.contents[sum], d.copies = content, append(d.copies, nil)
	}
	d.copies[content] = append(d.copies[content], sentFrame{r, queued[0]})
}

// takeHeard takes in what a node heard.
func (d *Drive) takeHeard(r *recording, e *record.Event) {
	switch f := &e.Frame; {
	case e.Kind == record.KindGap:
		for _, n := range r.neighbours {
			n.track.broken = true
		}
	case e.Kind != record.KindHeard && e.Kind != record.KindBeacon:
	case !d.own[f.From]:
		d.takeNeighbour(r, e)
	case e.Kind == record.KindHeard:
		if content, ok := d.contents[f.Sum]; ok {
			r.heard = append(r.heard, arrival{e.At, content, int8(f.Signal)})
		}
	}
}

// miss notes that events are missing up to a time.
func (r *recording) miss(until unit.Instant) {
	r.since, r.track.broken = until, true
	r.gaps++
}

func (r *recording) stand(at unit.Instant, s record.Standing) {
	if r.radioDown = !s.OnAir; r.radioDown {
		r.track.broken = true
	}
	if n := len(r.periods); n > 0 && r.periods[n-1].from >= r.since {
		last := &r.periods[n-1]
		if last.to = max(last.to, at); last.State == s.State && last.Reason == s.Reason && last.Sending == s.Sending {
			return
		}
	}
	r.periods = append(r.periods, period{s, at, at})
}

// real returns how long a time of the protocol took on this node.
func (r *recording) real(d time.Duration) time.Duration { return d * time.Duration(r.Stretch) }

// name calls each node by its host, or by its card where that does not tell it from the others.
func (d *Drive) name() {
	for _, r := range d.recordings {
		r.name = r.Host
		if r.Host == "" || slices.ContainsFunc(d.recordings, func(o *recording) bool { return o.Host == r.Host && o.Card != r.Card }) {
			r.name = r.Card
		}
		if len(r.track.places) == 0 {
			d.warnings = append(d.warnings, fmt.Sprintf("a recording of %s has no position of its own, so its frames are at no distance: see why it was silent", r.name))
		}
		if r.gaps > 0 {
			d.warnings = append(d.warnings, fmt.Sprintf("a recording of %s has gaps (%d), from a slow disk or a missing file. They count for nothing", r.name, r.gaps))
		}
	}
}
