package drive

import (
	"cmp"
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"cpsd/internal/phy/world"
	"cpsd/internal/sim"
	"cpsd/unit"
)

// WriteTrace writes the tracks of the nodes, and of the neighbours that they heard, as a table that
// cpssim takes for --trace. Times in which nobody has a position are left out.
func (d *Drive) WriteTrace(w io.Writer) error {
	type row struct {
		step unit.Instant
		id   string
		on   r3.Vec
	}
	var rows []row
	step := unit.Instant(d.recordings[0].real(traceStep))
	add := func(id string, r *recording, t *track) {
		for i, p := range t.places {
			if !p.joined {
				continue
			}
			for n := r.common(t.places[i-1].at)/step + 1; n <= r.common(p.at)/step; n++ {
				rows = append(rows, row{n, id, between(t.places[i-1], p, (n * step).Add(r.ahead))})
			}
		}
	}
	for i, r := range d.recordings {
		// A node's next recording may start somewhere else, and is another vehicle.
		add(r.name+"."+strconv.Itoa(i+1), r, &r.track)
		for _, address := range r.addresses() {
			add(address.String(), r, &r.neighbours[address].track)
		}
	}
	if len(rows) == 0 {
		return errors.New("the recordings hold no track to make a trace of")
	}
	slices.SortStableFunc(rows, func(a, b row) int { return cmp.Or(cmp.Compare(a.step, b.step), strings.Compare(a.id, b.id)) })
	rows = slices.CompactFunc(rows, func(a, b row) bool { return a.step == b.step && a.id == b.id })

	out := csv.NewWriter(w)
	_ = out.Write([]string{"time", "id", "lon", "lat"}) // Error reports it
	var seconds float64
	for i, r := range rows {
		if i > 0 && r.step != rows[i-1].step {
			seconds += traceStep.Seconds()
		}
		lat, lon := world.LatLon(r.on)
		_ = out.Write([]string{strconv.FormatFloat(seconds, 'f', -1, 64), sim.CSVText(r.id), strconv.FormatFloat(float64(lon), 'f', 7, 64), strconv.FormatFloat(float64(lat), 'f', 7, 64)})
	}
	out.Flush()
	return out.Error()
}
