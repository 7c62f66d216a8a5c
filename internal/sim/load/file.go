package load

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"cpsd/internal/phy/world"
)

// urgentStream is the name of the stream whose frames are urgent.
const urgentStream = "urgent"

// A File holds the offers of a table, in order of time.
type File struct {
	// Largest is the most bytes in any of them.
	Largest int

	path              string
	rows              []row
	vehicles, streams []string
	// Of the rows that Play has reached: how many, those whose vehicle was not on the road, and the first such.
	reached, strays int
	firstStray      row
}

type row struct {
	made    time.Duration
	vehicle uint32 // its index in File.vehicles
	bytes   uint16
	stream  uint8
}

// Open reads a file of offers.
func Open(path string) (*File, error) {
	in, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the offers: %w", err)
	}
	defer in.Close()
	f, err := read(in)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	f.path = path
	return f, nil
}

// Streams counts the names of streams.
func (f *File) Streams() int { return len(f.streams) }

// sort puts the rows in order of time, and refuses two that the air log could not tell apart.
func (f *File) sort() error {
	slices.SortFunc(f.rows, func(a, b row) int {
		return cmp.Or(cmp.Compare(a.made, b.made), cmp.Compare(f.vehicles[a.vehicle], f.vehicles[b.vehicle]))
	})
	for i := 1; i < len(f.rows); i++ {
		if a, b := f.rows[i-1], f.rows[i]; a.made == b.made && a.vehicle == b.vehicle {
			return fmt.Errorf("%.40q has two offers at %d µs, and a vehicle and a time name a frame: move one by 1 µs", f.vehicles[a.vehicle], a.made.Microseconds())
		}
	}
	return nil
}

// Play passes each frame to offer at its time, if its vehicle is then on the road.
// The file counts from the traffic's first step, and the world from skipped after it.
func (f *File) Play(w *world.World, skipped time.Duration, offer func(*world.Vehicle, Offer)) {
	first, _ := slices.BinarySearchFunc(f.rows, skipped, func(r row, t time.Duration) int { return cmp.Compare(r.made, t) })
	rows, urgent := f.rows[first:], slices.Index(f.streams, urgentStream)
	var next func()
	next = func() {
		for ; len(rows) > 0 && rows[0].made-skipped <= w.Now(); rows = rows[1:] {
			r := rows[0]
			f.reached++
			if v := w.Find(f.vehicles[r.vehicle]); v != nil {
				offer(v, Offer{Made: w.Now(), Bytes: int(r.bytes), Stream: uint32(r.stream), Urgent: int(r.stream) == urgent})
			} else if f.strays++; f.strays == 1 {
				f.firstStray = r
			}
		}
		if len(rows) > 0 {
			w.At(rows[0].made-skipped, next)
		}
	}
	w.At(0, next)
}

// Review says how well the file fitted a run that ended at a time of the file. It
// returns an error if not one frame was offered.
func (f *File) Review(end time.Duration) (warnings []string, err error) {
	const cure = "give the traffic that the offers were made for"
	stray := fmt.Sprintf("the first is of %.40q at %d µs", f.vehicles[f.firstStray.vehicle], f.firstStray.made.Microseconds())
	switch last := f.rows[len(f.rows)-1].made; {
	case f.reached == 0:
		return nil, errors.New(f.path + ": no offer falls within the run: check that made_us counts microseconds from the traffic's first step")
	case f.strays == f.reached:
		return nil, fmt.Errorf("%s: no offer's vehicle is on the road (%s): %s", f.path, stray, cure)
	case last < end/2:
		warnings = append(warnings, fmt.Sprintf("the offers end at %v, and the run at %v: check that made_us is in microseconds, or give a shorter --duration", last, end))
	}
	if f.strays > 0 {
		warnings = append(warnings, fmt.Sprintf("%d of %d offers were left out, since their vehicle was not on the road (%s): %s", f.strays, f.reached, stray, cure))
	}
	return warnings, nil
}
