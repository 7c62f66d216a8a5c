package buildings

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
)

// An object is a GeoJSON feature or geometry.
type object struct {
	Type        string
	Coordinates json.RawMessage
	Geometry    *object
	Geometries  []object
	Properties  struct{ Building, Location json.RawMessage }
}

// A geoReader reads a collection feature by feature, so that it is never held whole.
type geoReader struct {
	*json.Decoder
	in io.Reader
	// tagged has the polygons with the property "building", and plain the rest.
	tagged, plain File
}

// Read refuses a feature that is too long to hold.
func (g *geoReader) Read(p []byte) (int, error) {
	if held, ok := g.Buffered().(interface{ Len() int }); ok && held.Len() > maxPieceBytes {
		return 0, fmt.Errorf("a feature is longer than the limit of %d MiB", maxPieceBytes>>20)
	}
	return g.in.Read(p)
}

// readGeoJSON reads a collection, or a sequence of features. If any polygon has the
// property "building", only those count. Otherwise all do, as in files of footprints.
func (f *File) readGeoJSON(in io.Reader) error {
	g := &geoReader{in: separatorsAsSpaces{in}}
	g.Decoder = json.NewDecoder(g)
	var err error
	for err == nil && g.More() {
		err = g.readTop()
	}
	if err == nil {
		if _, err = g.Token(); errors.Is(err, io.EOF) {
			err = nil
		}
	}
	_, isSyntax := errors.AsType[*json.SyntaxError](err)
	_, isType := errors.AsType[*json.UnmarshalTypeError](err)
	switch {
	case errors.Is(err, io.EOF) || isSyntax && err.Error() == "unexpected end of JSON input":
		return io.ErrUnexpectedEOF
	case isSyntax || isType:
		return fmt.Errorf("the GeoJSON is broken after byte %d: %.200s", g.InputOffset(), err.Error())
	case err != nil:
		return err
	}
	if *f = g.tagged; f.Count() == 0 {
		*f = g.plain
	}
	if f.Count() == 0 {
		return fmt.Errorf("%w: give GeoJSON with a Polygon or MultiPolygon for each", ErrNone)
	}
	return nil
}

// readTop reads an object at the top of the file.
func (g *geoReader) readTop() error {
	if open, err := g.Token(); err != nil {
		return err
	} else if open != json.Delim('{') {
		return errUnknown
	}
	var top object
	for g.More() {
		key, err := g.Token()
		if err != nil {
			return err
		}
		switch key {
		case "features":
			err = g.readFeatures()
		case "type":
			err = g.Decode(&top.Type)
		case "coordinates":
			err = g.Decode(&top.Coordinates)
		case "geometry":
			err = g.Decode(&top.Geometry)
		case "geometries":
			err = g.Decode(&top.Geometries)
		case "properties":
			err = g.Decode(&top.Properties)
		default:
			err = g.Decode(new(json.RawMessage))
		}
		if err != nil {
			return err
		}
	}
	if _, err := g.Token(); err != nil {
		return err
	}
	return g.addFeature(&top)
}

func (g *geoReader) readFeatures() error {
	if open, err := g.Token(); err != nil {
		return err
	} else if open != json.Delim('[') {
		return errors.New(`the GeoJSON's "features" is no list`)
	}
	for g.More() {
		var feature object
		if err := g.Decode(&feature); err != nil {
			return err
		}
		if err := g.addFeature(&feature); err != nil {
			return err
		}
	}
	_, err := g.Token()
	return err
}

func (g *geoReader) addFeature(o *object) error {
	var m marks
	for key, raw := range map[string]json.RawMessage{"building": o.Properties.Building, "location": o.Properties.Location} {
		if raw != nil && string(raw) != "null" {
			var value string
			_ = json.Unmarshal(raw, &value) // true or 1 will do as well
			m.take(key, value)
		}
	}
	switch {
	case m.open:
		return nil
	case m.building:
		return g.tagged.addGeometry(o, 0)
	}
	return g.plain.addGeometry(o, 0)
}

func (f *File) addGeometry(o *object, depth int) (err error) {
	var polygons [][][][2]float64
	switch {
	case depth > maxDepth:
		return fmt.Errorf("geometries are nested deeper than the limit of %d", maxDepth)
	case o.Geometry != nil:
		return f.addGeometry(o.Geometry, depth+1)
	case o.Coordinates == nil, string(o.Coordinates) == "null":
	case bytes.Contains(o.Coordinates, []byte("null")): // which would be read as 0
		return errors.New("the GeoJSON has null for a coordinate: export it again, or leave that feature out")
	case o.Type == "Polygon":
		polygons = make([][][][2]float64, 1)
		err = json.Unmarshal(o.Coordinates, &polygons[0])
	case o.Type == "MultiPolygon":
		err = json.Unmarshal(o.Coordinates, &polygons)
	}
	for _, rings := range polygons {
		if err == nil && len(rings) > 0 { // the first is the outer one
			outline := make(Outline, len(rings[0]))
			for i, p := range rings[0] {
				outline[i] = Point{p[0], p[1]}
			}
			err = f.add(&f.InDegrees, outline)
		}
	}
	for i := 0; err == nil && i < len(o.Geometries); i++ {
		err = f.addGeometry(&o.Geometries[i], depth+1)
	}
	return err
}

// separatorsAsSpaces hides the byte that starts each text of a sequence (RFC 8142).
type separatorsAsSpaces struct{ io.Reader }

func (s separatorsAsSpaces) Read(p []byte) (int, error) {
	n, err := s.Reader.Read(p)
	for rest := p[:n]; ; {
		i := slices.Index(rest, 0x1e)
		if i < 0 {
			return n, err
		}
		rest[i], rest = ' ', rest[i:]
	}
}
