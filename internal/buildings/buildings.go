// Package buildings owns the reading of buildings' outlines from the files that
// users have: OpenStreetMap's XML and PBF, GeoJSON, and SUMO's polygons.
package buildings

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"cpsd/cps"
	"cpsd/internal/cli/textfile"
	"cpsd/unit"
)

// A Point is east and north, in metres or in degrees.
type Point struct{ X, Y float64 }

// An Outline is a building's corners in order. The last is joined to the first.
type Outline []Point

// A File is the buildings of one file. Only SUMO's can be in metres.
type File struct {
	InMetres, InDegrees []Outline
	// Projection says where the metres lie on the Earth. It is nil if the file does not tell.
	Projection *Projection

	corners int
}

// ErrNone is the error for a sound file that has no building.
var ErrNone = errors.New("it has no building")

var (
	errTooMany  = fmt.Errorf("it has more than the limit of %d buildings, or of %d corners: %s", MaxBuildings, maxCorners, cutSmaller)
	errTooLong  = fmt.Errorf("it is longer than the limit of %d MiB, unpacked: %s", maxBytes>>20, cutSmaller)
	errCutShort = errors.New("it is cut short: copy or download it again")
	errUnknown  = errors.New("it is not OpenStreetMap's XML or PBF, GeoJSON, or SUMO's polygons: convert it to one, and unpack any archive but gzip")
)

const cutSmaller = "cut out the town with osmium extract, and keep only its buildings with osmium tags-filter FILE wr/building -o town.osm.pbf"

// Open reads a file, plain or gzipped, in any encoding. Its errors name the file.
func Open(path string) (*File, error) {
	in, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the buildings: %w", err)
	}
	defer in.Close()
	var f *File
	switch info, statErr := in.Stat(); {
	case statErr == nil && info.IsDir():
		err = errors.New("it is a directory: name a file in it")
	case statErr == nil && info.Size() > maxBytes:
		err = errTooLong
	default:
		f, err = Read(in)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return f, nil
}

// Read is like Open.
func Read(r io.Reader) (*File, error) {
	raw, err := textfile.Unzip(r)
	if err != nil {
		return nil, err
	}
	f, limit := new(File), &io.LimitedReader{R: raw, N: maxBytes + 1}
	if head, _ := raw.Peek(32); bytes.Contains(head, []byte("\x09OSMHeader")) {
		err = f.readPBF(limit)
	} else {
		err = f.readText(bufio.NewReaderSize(textfile.NewReader(limit), 64<<10))
	}
	switch {
	case limit.N <= 0:
		return nil, errTooLong
	case errors.Is(err, io.ErrUnexpectedEOF):
		return nil, errCutShort
	case err != nil:
		return nil, err
	}
	return f, nil
}

func (f *File) readText(in *bufio.Reader) error {
	head, _ := in.Peek(in.Size()) // the reader meets any fault again
	switch head = bytes.TrimLeft(head, " \t\n\x1e"); {
	case len(head) == 0:
		return errors.New("it is empty: copy or download it again")
	case head[0] == '<':
		return f.readXML(in)
	case head[0] == '{':
		return f.readGeoJSON(in)
	}
	return errUnknown
}

// Count returns the number of buildings.
func (f *File) Count() int { return len(f.InMetres) + len(f.InDegrees) }

// add appends an outline to one of the file's lists. A line or a point is no building.
func (f *File) add(list *[]Outline, o Outline) error {
	if len(o) > 1 && o[0] == o[len(o)-1] {
		o = o[:len(o)-1]
	}
	if len(o) < 3 {
		return nil
	}
	for _, p := range o {
		if list == &f.InDegrees && !p.inDegrees() {
			return fmt.Errorf("(%g, %g) is no longitude and latitude: convert the file to WGS 84, as with ogr2ogr -t_srs EPSG:4326", p.X, p.Y)
		} else if !(math.Abs(p.X) <= maxMetres && math.Abs(p.Y) <= maxMetres) {
			return fmt.Errorf("(%g, %g) is past the limit of %g m from the origin", p.X, p.Y, maxMetres)
		}
	}
	if f.corners += len(o); f.Count() == MaxBuildings || f.corners > maxCorners {
		return errTooMany
	}
	*list = append(*list, o)
	return nil
}

func (p Point) inDegrees() bool { return math.Abs(p.X) <= 180 && math.Abs(p.Y) <= 90 }

// OpenMap reads a file as the map of a node, which knows only longitude and latitude.
func OpenMap(path string) (*cps.Map, error) {
	f, err := Open(path)
	if err != nil {
		return nil, err
	}
	if len(f.InMetres) > 0 && f.Projection == nil {
		return nil, fmt.Errorf("%s: its polygons are in metres, and it has no <location> in UTM to place them on the Earth: write it with polyconvert --proj.plain-geo", path)
	}
	for _, o := range f.InMetres {
		for i, p := range o {
			o[i] = f.Projection.Degrees(p)
		}
	}
	m := new(cps.Map)
	var corners []cps.Position
	for _, o := range append(f.InDegrees, f.InMetres...) {
		corners = corners[:0]
		for _, p := range o {
			corners = append(corners, cps.Position{Lat: unit.Degrees(p.Y), Lon: unit.Degrees(p.X)})
		}
		m.Add(corners)
	}
	return m, nil
}
