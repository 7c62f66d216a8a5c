package buildings

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
)

// An extract gathers the elements of an OpenStreetMap file, which may come in any order.
type extract struct {
	nodes []node
	ways  []way
	// refs are the ids of all ways' nodes.
	refs []int64
	// relations hold the outer ways of each building that is a multipolygon.
	relations [][]int64
}

// A node's position is in units of 1e-7 degrees, as OpenStreetMap keeps it.
type node struct {
	id       int64
	lon, lat int32
}

// A way's nodes are refs[from:to].
type way struct {
	id       int64
	from, to int32
	building bool
}

var errManyNodes = fmt.Errorf("it has more than the limit of %d nodes: %s", maxNodes, cutSmaller)

func (e *extract) addNode(id int64, p Point) error {
	if !p.inDegrees() {
		return fmt.Errorf("node %d is at (%g, %g), which is no longitude and latitude", id, p.X, p.Y)
	}
	e.nodes = append(e.nodes, node{id, int32(math.Round(p.X * 1e7)), int32(math.Round(p.Y * 1e7))})
	return e.checkSize()
}

func (e *extract) checkSize() error {
	if max(len(e.nodes), len(e.refs), len(e.ways), len(e.relations)) > maxNodes {
		return errManyNodes
	}
	return nil
}

// marks are what an element's tags say of it.
type marks struct{ building, open bool }

func (m *marks) take(key, value string) {
	switch key {
	case "building":
		m.building, m.open = true, m.open || value == "no" || value == "roof" || value == "carport"
	case "location":
		m.open = m.open || value == "underground"
	}
}

// stands says whether it is a building with walls at street level.
func (m marks) stands() bool { return m.building && !m.open }

// readOSM reads OpenStreetMap's XML.
func (f *File) readOSM(r *xmlReader) error {
	var e extract
	var element string
	var m marks
	var outer []int64
	finish := func() {
		if last := len(e.ways) - 1; element == "way" {
			e.ways[last].to, e.ways[last].building = int32(len(e.refs)), m.stands()
		} else if element == "relation" && m.stands() {
			e.relations = append(e.relations, outer)
		}
		m, outer = marks{}, nil
	}
	err := r.each(func(t *tag) (err error) {
		name, id := t.Name.Local, int64(0)
		if t.depth == 2 {
			finish()
			element = name
			m.open = t.attr("action") == "delete" // as JOSM saves it
		}
		if name == "node" || name == "way" || name == "nd" || name == "member" {
			// Overpass writes the corners of a relation's ways with no ref.
			if id, err = strconv.ParseInt(cmp.Or(t.attr("id"), t.attr("ref"), "0"), 10, 64); err != nil {
				return fmt.Errorf("a <%s> has an id that is no number", name)
			}
		}
		switch {
		case name == "tag":
			m.take(t.attr("k"), t.attr("v"))
		case name == "way" && t.depth == 2:
			e.ways = append(e.ways, way{id: id, from: int32(len(e.refs))})
		case name == "nd" && element == "way":
			e.refs = append(e.refs, id)
		case name == "member" && t.attr("type") == "way" && t.attr("role") != "inner":
			outer = append(outer, id)
		}
		if lat := t.attr("lat"); lat != "" && id != 0 && (name == "node" || name == "nd") {
			y, errY := strconv.ParseFloat(lat, 64)
			x, errX := strconv.ParseFloat(t.attr("lon"), 64)
			if errors.Join(errX, errY) != nil {
				return fmt.Errorf("the lat or lon of node %d is no number", id)
			}
			return e.addNode(id, Point{x, y})
		}
		return e.checkSize()
	})
	if err != nil {
		return err
	}
	finish()
	return f.addExtract(&e)
}

// addExtract adds an extract's buildings. Courtyards are filled in, and a building
// that the extract's edge cuts keeps the corners that are there.
func (f *File) addExtract(e *extract) error {
	slices.SortFunc(e.nodes, func(a, b node) int { return cmp.Compare(a.id, b.id) })
	slices.SortFunc(e.ways, func(a, b way) int { return cmp.Compare(a.id, b.id) })
	add := func(ring []int64) error {
		o := make(Outline, 0, len(ring))
		for _, id := range ring {
			if i, found := slices.BinarySearchFunc(e.nodes, id, func(n node, id int64) int { return cmp.Compare(n.id, id) }); found {
				o = append(o, Point{float64(e.nodes[i].lon) / 1e7, float64(e.nodes[i].lat) / 1e7})
			}
		}
		return f.add(&f.InDegrees, o)
	}
	for _, w := range e.ways {
		if w.building {
			if err := add(e.refs[w.from:w.to]); err != nil {
				return err
			}
		}
	}
	for _, members := range e.relations {
		for _, ring := range e.rings(members) {
			if err := add(ring); err != nil {
				return err
			}
		}
	}
	if f.Count() == 0 {
		return fmt.Errorf("%w: download the ways with the tag building, and their nodes too", ErrNone)
	}
	return nil
}

// rings joins ways end to end. It leaves out those that are buildings themselves.
func (e *extract) rings(members []int64) (rings [][]int64) {
	var pieces [][]int64
	for _, id := range members[:min(len(members), maxMembers)] {
		i, found := slices.BinarySearchFunc(e.ways, id, func(w way, id int64) int { return cmp.Compare(w.id, id) })
		if found && !e.ways[i].building && e.ways[i].to > e.ways[i].from {
			pieces = append(pieces, e.refs[e.ways[i].from:e.ways[i].to])
		}
	}
	for len(pieces) > 0 {
		ring := slices.Clone(pieces[0])
		for pieces = pieces[1:]; ring[0] != ring[len(ring)-1] && len(ring) < maxCorners; {
			end := ring[len(ring)-1]
			i := slices.IndexFunc(pieces, func(p []int64) bool { return p[0] == end || p[len(p)-1] == end })
			if i < 0 {
				break
			}
			piece := slices.Clone(pieces[i])
			if piece[0] != end {
				slices.Reverse(piece)
			}
			ring, pieces = append(ring, piece[1:]...), slices.Delete(pieces, i, i+1)
		}
		rings = append(rings, ring)
	}
	return rings
}
