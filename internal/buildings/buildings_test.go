package buildings

import (
	"bytes"
	"compress/gzip"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"
)

// The samples are town.osm, and what osmium 1.15 and polyconvert 1.15 make of it.
func sample(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

var samples = []string{"town.osm", "town.osm.pbf", "plain.osm.pbf", "town.geojson", "town.geojsonseq", "metres.poly.xml", "degrees.poly.xml"}

// wantTown checks for the two houses and the block with a courtyard, to about 20 cm.
func wantTown(t *testing.T, name string, data []byte) {
	t.Helper()
	f, err := Read(bytes.NewReader(data))
	if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	for _, o := range f.InMetres {
		for i, p := range o {
			o[i] = f.Projection.Degrees(p)
		}
	}
	outlines := slices.Concat(f.InDegrees, f.InMetres)
	squares, count := []struct{ lon, side float64 }{{11, 3e-4}, {11.001, 3e-4}, {11.003, 6e-4}}, 3
	if strings.Contains(name, "poly") { // polyconvert makes a polygon of each of the block's three ways
		squares, count = squares[:2], 5
	}
	for _, square := range squares {
		if !slices.ContainsFunc(outlines, func(o Outline) bool {
			return len(o) == 4 && !slices.ContainsFunc(o, func(p Point) bool {
				return math.Abs(math.Abs(p.X-square.lon-square.side/2)-square.side/2) > 2e-6 || math.Abs(math.Abs(p.Y-49.59-square.side/2)-square.side/2) > 2e-6
			})
		}) || len(outlines) != count {
			t.Errorf("%s: want %d buildings, one at %g°, and got %v", name, count, square.lon, outlines)
		}
	}
}

func TestEveryFormatGivesTheSameTownHoweverItIsSaved(t *testing.T) {
	for _, name := range samples {
		data := sample(t, name)
		wantTown(t, name, data)
		var zipped bytes.Buffer
		w := gzip.NewWriter(&zipped)
		if _, err := w.Write(data); err != nil || w.Close() != nil {
			t.Fatal(err)
		}
		wantTown(t, name+", gzipped", zipped.Bytes())
		if !strings.HasSuffix(name, ".pbf") {
			wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(bytes.ReplaceAll(data, []byte("\n"), []byte("\r\n")))
			wantTown(t, name+", in UTF-16 with CRLF", wide)
		}
	}
	wantTown(t, "polygons in degrees with no mark", bytes.ReplaceAll(sample(t, "degrees.poly.xml"), []byte(`geo="1"`), nil))
	wantTown(t, "single quotes, as from JOSM", bytes.ReplaceAll(sample(t, "town.osm"), []byte(`"`), []byte(`'`)))
	lines := strings.Split(strings.TrimSpace(string(sample(t, "town.osm"))), "\n")
	slices.Reverse(lines[2 : len(lines)-1])
	wantTown(t, "ways before nodes, as from Overpass", []byte(strings.Join(lines, "\n")))
}

func TestAFileThatIsCutShortIsRefused(t *testing.T) {
	for _, name := range samples {
		data := sample(t, name)
		if _, err := Read(bytes.NewReader(data[:len(data)-9])); err == nil || !strings.Contains(err.Error(), "cut short") {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestABadFileIsRefusedWithItsCause(t *testing.T) {
	damaged := sample(t, "town.osm.pbf")
	damaged[len(damaged)-12] ^= 0xff
	for text, want := range map[string]string{
		"":                     "empty",
		"PK\x03\x04":           "unpack any archive",
		string(damaged):        "damaged",
		"<html><body/></html>": "web page",
		"<net></net>":          "polyconvert",
		"<osm></osm>":          "no building",
		`<additional><poly type="water" shape="0,0 9,0 9,9"/></additional>`:                        `such as ["water"]`,
		"<shapes>\n" + `<poly id="a" type="building" shape="0,0 9;0 9,9"/></shapes>`:               `line 2: "9;0" in the shape of polygon "a"`,
		`<shapes><poly type="building" shape="0,0 9,NaN 9,9"/></shapes>`:                           "past the limit",
		`{"type":"Polygon","coordinates":[[[644000,5494000],[644010,5494000],[644010,1]]]}`:        "EPSG:4326",
		`{"type":"Polygon","coordinates":[[[null,49],[11,49],[11,49.1]]]}`:                         "null for a coordinate",
		`{"features":[{"geometry":7}]}`:                                                            "broken",
		strings.Repeat("<a>", 99):                                                                  "nested deeper",
		"<shapes>" + strings.Repeat(`<poly type="building" shape="0,0 9,0 9,9"/>`, MaxBuildings+1): "more than the limit of 500000 buildings",
	} {
		if _, err := Read(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: the error is %v, want %q in it", text, err, want)
		}
	}
}

func TestANodesMapNeedsAPlaceOnTheEarth(t *testing.T) {
	if m, err := OpenMap("testdata/metres.poly.xml"); err != nil || m.Buildings() != 5 {
		t.Errorf("with a location: %v", err)
	}
	path := filepath.Join(t.TempDir(), "blocks.xml")
	if err := os.WriteFile(path, []byte(`<shapes><poly type="building" shape="0,0 9,0 9,9"/></shapes>`), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := OpenMap(path); err == nil || !strings.Contains(err.Error(), "--proj.plain-geo") {
		t.Errorf("with none: %v", err)
	}
}

func TestAProjectionUndoesItself(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := Projection{meridian: 9, origin: Point{500_000, 0}}
		at := Point{rapid.Float64Range(5, 13).Draw(t, "lon"), rapid.Float64Range(-80, 84).Draw(t, "lat")}
		if back := p.Degrees(p.Metres(at)); math.Hypot(back.X-at.X, back.Y-at.Y) > 2e-6 {
			t.Fatalf("%v came back as %v", at, back)
		}
	})
}

func FuzzRead(f *testing.F) {
	for _, name := range samples {
		f.Add(sample(f, name))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := Read(bytes.NewReader(data))
		if err != nil {
			return
		}
		if file.Count() == 0 || slices.ContainsFunc(file.InDegrees, func(o Outline) bool {
			return len(o) < 3 || slices.ContainsFunc(o, func(p Point) bool { return !p.inDegrees() })
		}) {
			t.Errorf("it took %+v", file)
		}
	})
}
