package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"cpsd/internal/phy/world"
	"cpsd/internal/sim"
	"cpsd/internal/sim/probe"
	"cpsd/internal/sim/report"
	"cpsd/internal/sim/traffic"
	"cpsd/unit"
)

var (
	firstSight = report.Column{Title: "`first_sight`", Digits: 3, Of: func(r *sim.Result) float64 {
		if r.FirstSight == nil {
			return math.NaN()
		}
		return r.FirstSight.PDR
	}}
	wrongMap = coreColumn("Map set aside, %", 0, func(c *probe.Core) float64 { return 100 * c.WrongMapShare })
)

// streets runs the town among its buildings: with each load, with wrong maps, and with reflections.
func streets(st *study) {
	columns := []report.Column{report.LinksOK, report.WorstBin, firstSight, report.Timely, report.GapP99}
	run := func(settings ...string) point {
		return st.sweep(longRun, 1, append(settings, "trace=town", "buildings=blocks")...)[0]
	}
	t := header(columns, "Load", "MAC")
	for _, load := range []string{"cam", "bsm", "mixed", "paper"} {
		t = append(t, run("load="+load, "mac=80211p").cells(columns, "`"+load+"`", "802.11p"), run("load="+load).cells(columns, "", "CPS"),
			run("load="+load, "map=blocks").cells(columns, "", "CPS with the map"))
	}
	t = append(t, run("load=paper", "without=streets").cells(columns, "", "CPS without `streets`"))
	st.table("streets", 2, t)

	columns = append(columns, wrongMap)
	t = header(columns, "Channel", "Map")
	for _, name := range []string{"shifted", "thinned", "padded", "foreign"} {
		t = append(t, run("load=paper", "map="+name).cells(columns, "Walls", plans[name].title))
	}
	t = append(t, run("load=paper", "reflections=true", "map=blocks").cells(columns, "`--reflections`", plans["blocks"].title),
		run("load=paper", "reflections=true").cells(columns, "`--reflections`", "None"))
	st.table("wrong-maps", 2, t)
}

// plans are the town's buildings, and wrong maps of them.
var plans = map[string]struct {
	title  string
	change func(blocks sim.Outlines) sim.Outlines
}{
	"blocks":  {"True", func(blocks sim.Outlines) sim.Outlines { return blocks }},
	"shifted": {"Shifted by 10 m", func(blocks sim.Outlines) sim.Outlines { return moved(blocks, 1, 7.07) }},
	"thinned": {"A fifth missing", func(blocks sim.Outlines) (kept sim.Outlines) {
		for i, b := range blocks {
			if i%5 != i/5 {
				kept = append(kept, b)
			}
		}
		return kept
	}},
	// Each of these stands across a street.
	"padded": {"With buildings that are not there", func(blocks sim.Outlines) sim.Outlines {
		for _, b := range slices.Clone(blocks) {
			x, y := b[0].X+70, b[0].Y-24
			blocks = append(blocks, []world.Point{{X: x, Y: y}, {X: x + 12, Y: y}, {X: x + 12, Y: y + 24}, {X: x, Y: y + 24}})
		}
		return blocks
	}},
	"foreign": {"Of another town", func(blocks sim.Outlines) sim.Outlines { return moved(blocks, 0.83, 90) }},
}

func moved(blocks sim.Outlines, scale, by unit.Metres) sim.Outlines {
	for _, b := range blocks {
		for i, p := range b {
			b[i] = world.Point{X: scale*p.X + by, Y: scale*p.Y + by}
		}
	}
	return blocks
}

// draw writes one of the plans as SUMO's polygons, and returns the file's path.
func (c *command) draw(name string) (string, error) {
	var text strings.Builder
	for i, outline := range plans[name].change(traffic.Spec{Road: "town", RoadLength: 1000}.Blocks()) {
		fmt.Fprintf(&text, `<poly id="%d" type="building" shape="`, i)
		for _, p := range outline {
			fmt.Fprintf(&text, " %.2f,%.2f", p.X, p.Y)
		}
		text.WriteString("\"/>\n")
	}
	if err := os.MkdirAll(c.Traffic, 0o777); err != nil {
		return "", err
	}
	path := filepath.Join(c.Traffic, name+".poly.xml")
	return path, os.WriteFile(path, []byte("<additional>\n"+text.String()+"</additional>\n"), 0o666)
}
