package report

import (
	"math"
	"slices"
	"time"

	"cpsd/cps"
	"cpsd/internal/sim"
	"cpsd/unit"
)

const (
	// clipSlots is 100 ms at the default slot: one period of the reference application.
	clipSlots = 40
	// maxClips is for each run. Tuned: it keeps a city's page to a few megabytes.
	maxClips = 8
	// snapshotInterval is the least time between clips. Tuned: a shorter one gives
	// a short run more clips, and slows every run.
	snapshotInterval = 250 * time.Millisecond
)

// A Clip is a few consecutive slots, during which the map holds the vehicles
// still. map.js reads its JSON.
type Clip struct {
	StartMS   float64          `json:"start_ms"`
	Positions [][2]float64     `json:"places"`
	Slots     []senders        `json:"slots"`
	Regions   map[int][][3]int `json:"regions"`
}

// senders are indices into a clip's positions.
type senders struct {
	Data    []int `json:"data"`
	Control []int `json:"control"`
}

// A Recorder keeps clips spread evenly over the scored part of a run, however
// long that turns out to be. When it has maxClips, it drops every other one, and
// records half as often from then on.
type Recorder struct {
	clips                []Clip
	slot, warmup         time.Duration
	snapshots, keepEvery int
	// These are of the latest clip.
	start time.Duration
	index map[string]int
	nodes []*cps.Node
}

// Record sets the options of a run so that the recorder sees it.
func Record(s sim.Settings, o *sim.Options) *Recorder {
	r := &Recorder{slot: s.Slot, warmup: s.Warmup, keepEvery: 1}
	o.Look, o.LookEvery, o.Frame = r.snapshot, max(snapshotInterval, (clipSlots+1)*s.Slot), r.frame
	return r
}

// Run returns the run that ended with this result, less a clip that its end cut short.
func (r *Recorder) Run(result sim.Result) Run {
	run := Run{result, r.clips}
	if n := len(r.clips); n > 1 && (r.start+clipSlots*r.slot-r.warmup).Seconds() > result.Seconds {
		run.Clips = r.clips[:n-1]
	}
	return run
}

func (r *Recorder) snapshot(now time.Duration, vehicles []sim.Vehicle) {
	if now < r.warmup {
		return
	}
	due := r.snapshots%r.keepEvery == 0
	if r.snapshots++; !due {
		return
	}
	if len(r.clips) == maxClips {
		for i := range maxClips / 2 {
			r.clips[i] = r.clips[2*i]
		}
		r.clips, r.keepEvery = r.clips[:maxClips/2], 2*r.keepEvery
	}
	r.start = (now + r.slot - 1).Truncate(r.slot)
	r.index, r.nodes = make(map[string]int, len(vehicles)), r.nodes[:0]
	clip := Clip{StartMS: milliseconds(r.start), Positions: [][2]float64{}, Regions: map[int][][3]int{}}
	clip.Slots = slices.Repeat([]senders{{[]int{}, []int{}}}, clipSlots)
	for i, v := range vehicles {
		r.index[v.ID], r.nodes = i, append(r.nodes, v.Node)
		clip.Positions = append(clip.Positions, [2]float64{decimetre(v.X), decimetre(v.Y)})
	}
	r.clips = append(r.clips, clip)
}

func (r *Recorder) frame(f sim.Transmission) {
	sender, seen := r.index[f.Vehicle]
	n := int((f.Start - r.start) / r.slot)
	if !seen || f.Start < r.start || n >= clipSlots {
		return
	}
	clip := &r.clips[len(r.clips)-1]
	if f.Control {
		clip.Slots[n].Control = append(clip.Slots[n].Control, sender)
		return
	}
	clip.Slots[n].Data = append(clip.Slots[n].Data, sender)
	if node := r.nodes[sender]; node != nil && clip.Regions[sender] == nil {
		for _, d := range node.Region() {
			clip.Regions[sender] = append(clip.Regions[sender], [3]int{int(d.Centre.East), int(d.Centre.North), int(d.Radius)})
		}
	}
}

func milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

func decimetre(m unit.Metres) float64 { return math.Round(10*float64(m)) / 10 }
