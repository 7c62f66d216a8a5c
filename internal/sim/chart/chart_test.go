package chart

import (
	"encoding/xml"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestAxisCoversItsDataInFewSteps(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.Float64Range(-1e7, 1e7), 1, 5).Draw(t, "values")
		ticks := Axis{}.fit(values, 0, 1).ticks
		slack := 1e-8 * max(1, -slices.Min(values), slices.Max(values)) // far below a pixel
		if len(ticks) < 2 || len(ticks) > 9 || ticks[0] > slices.Min(values)+slack || ticks[len(ticks)-1] < slices.Max(values)-slack {
			t.Fatalf("ticks %v", ticks)
		}
	})
}

func TestValuesLandOnTheirScale(t *testing.T) {
	if got := (Axis{}).fit([]float64{0.5, 1}, 100, 600).at(0.9); math.Abs(got-500) > 1e-6 {
		t.Errorf("linear: %g", got)
	}
	if got := (Axis{Log: true}).fit([]float64{0, 2, 900}, 0, 300).at(100); math.Abs(got-200) > 1e-6 {
		t.Errorf("logarithmic: %g", got)
	}
}

func TestTextStaysTextAndGapsStayOut(t *testing.T) {
	const name = `</text><script>&"`
	nan, key := math.NaN(), Key{name, Blue}
	svg := SVG(2,
		Lines{Title: name, X: Axis{Label: name}, Y: Axis{Label: name + "\x00"}, Series: []Series{{key, []Point{{1, nan}, {2, 3}}, []Interval{{2, 1, 4}}}}},
		Boxes{X: Axis{Log: true}, Rows: []Box{{key, nan, nan, nan, nan, nan}, {}}},
		Bars{Series: []Key{key}, Groups: []Group{{name, []float64{math.Inf(1)}}}},
		Lines{},
	)
	var doc struct {
		Texts []string `xml:"g>text"`
	}
	if err := xml.Unmarshal([]byte(svg), &doc); err != nil || !slices.Contains(doc.Texts, name) {
		t.Errorf("%v in %q", err, doc.Texts)
	}
	for _, bad := range []string{"<script", "NaN", "Inf"} {
		if strings.Contains(svg, bad) {
			t.Errorf("%s in the SVG", bad)
		}
	}
}
