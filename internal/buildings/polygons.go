package buildings

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// readPolygons reads SUMO's polygons. A building is one whose type starts with
// "building", as in Veins and in polyconvert's output.
func (f *File) readPolygons(r *xmlReader) error {
	var others []string
	err := r.each(func(t *tag) error {
		switch kind := t.attr("type"); {
		case t.Name.Local == "location":
			f.Projection = projectionOf(t)
		case t.Name.Local != "poly":
		case strings.HasPrefix(kind, "building"):
			return f.addPolygon(t)
		case len(others) < 5 && !slices.Contains(others, kind):
			others = append(others, kind)
		}
		return nil
	})
	switch {
	case err != nil:
		return err
	case f.Count() == 0 && len(others) > 0:
		return fmt.Errorf("%w: a polygon's type must start with \"building\", and it has such as %.40q", ErrNone, others)
	case f.Count() == 0:
		return fmt.Errorf("%w: name a file with <poly type=\"building\">, as polyconvert makes", ErrNone)
	}
	if !slices.ContainsFunc(f.InMetres, Outline.mustBeMetres) { // degrees that lack their mark
		f.InDegrees, f.InMetres = append(f.InDegrees, f.InMetres...), nil
	}
	return nil
}

func (o Outline) mustBeMetres() bool {
	return slices.ContainsFunc(o, func(p Point) bool {
		return !p.inDegrees() || math.Hypot(p.X-o[0].X, p.Y-o[0].Y) > smallestMetres
	})
}

func (f *File) addPolygon(t *tag) error {
	var o Outline
	for text := range strings.FieldsSeq(t.attr("shape")) {
		p, ok := parsePoint(text)
		if !ok {
			return fmt.Errorf("%.40q in the shape of polygon %.40q is no point: write x,y", text, t.attr("id"))
		}
		o = append(o, p)
	}
	if geo, _ := strconv.ParseBool(t.attr("geo")); geo {
		return f.add(&f.InDegrees, o)
	}
	return f.add(&f.InMetres, o)
}

// parsePoint reads x,y and ignores a height after them.
func parsePoint(text string) (Point, bool) {
	east, rest, _ := strings.Cut(text, ",")
	north, height, _ := strings.Cut(rest, ",")
	x, errX := strconv.ParseFloat(east, 64)
	y, errY := strconv.ParseFloat(north, 64)
	return Point{x, y}, errX == nil && errY == nil && !strings.Contains(height, ",")
}
