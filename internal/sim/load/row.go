package load

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// add takes a row's cells. It passes over a blank row.
func (t *table) add(cells []string) error {
	if !slices.ContainsFunc(cells, func(c string) bool { return strings.TrimSpace(c) != "" }) {
		return nil
	}
	if len(cells) <= slices.Max(t.columns) {
		return fmt.Errorf("the row has %d cells: give one for each of %s", len(cells), header)
	}
	if len(t.rows) == maxOffers {
		return fmt.Errorf("the file passes the limit of %d offers: shorten it, or use --load", maxOffers)
	}
	cell := func(column int) string { return strings.TrimSpace(cells[t.columns[column]]) }
	made, ok := wholeNumber(cell(0), 0, maxMade.Microseconds())
	if !ok {
		return fmt.Errorf("made_us is %.40q: give whole microseconds from the traffic's first step, up to a year", cell(0))
	}
	bytes, ok := wholeNumber(cell(2), 1, MaxBytes)
	if !ok {
		return fmt.Errorf("payload_bytes is %.40q: give 1 to %d", cell(2), MaxBytes)
	}
	vehicle, err := t.vehicle(cell(1))
	if err != nil {
		return err
	}
	stream, err := t.stream(cell(3))
	if err != nil {
		return err
	}
	t.rows = append(t.rows, row{time.Duration(made) * time.Microsecond, vehicle, uint16(bytes), stream})
	t.Largest = max(t.Largest, int(bytes))
	return nil
}

// wholeNumber also reads the 300.0 that a program which counts in floats writes.
func wholeNumber(text string, least, most int64) (n int64, ok bool) {
	f, err := strconv.ParseFloat(text, 64)
	return int64(f), err == nil && f == math.Trunc(f) && f >= float64(least) && f <= float64(most) && !strings.ContainsAny(text, "_xX")
}

func (t *table) vehicle(id string) (uint32, error) {
	index, known := t.vehicleIndex[id]
	switch {
	case known:
		return index, nil
	case id == "" || len(id) > maxIDBytes:
		return 0, fmt.Errorf("vehicle is %.40q: give its id in the traffic, of 1 to %d bytes", id, maxIDBytes)
	case len(t.vehicles) == maxVehicles:
		return 0, fmt.Errorf("the file passes the limit of %d vehicles: shorten it", maxVehicles)
	}
	id, index = strings.Clone(id), uint32(len(t.vehicles)) // or it would keep its whole row
	t.vehicles, t.vehicleIndex[id] = append(t.vehicles, id), index
	return index, nil
}

func (t *table) stream(name string) (uint8, error) {
	name = strings.ToLower(name)
	index := slices.Index(t.streams, name)
	switch {
	case index >= 0:
		return uint8(index), nil
	case name == "":
		return 0, errors.New("stream is empty: give a name such as cam, or " + urgentStream)
	case len(t.streams) == maxStreams:
		return 0, fmt.Errorf("the stream %.40q passes the limit of %d: give all vehicles' frames of one kind the same name", name, maxStreams)
	}
	t.streams = append(t.streams, name)
	return uint8(len(t.streams) - 1), nil
}
