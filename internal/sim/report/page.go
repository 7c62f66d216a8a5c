package report

import (
	_ "embed" // for the page's parts
	"encoding/base64"
	"encoding/json"
	"html/template"
	"io"
	"path/filepath"
	"strings"

	"cpsd/internal/cli/version"
	"cpsd/internal/sim"
	"cpsd/internal/sim/chart"
	"cpsd/unit"
)

//go:embed page.html
var pageTemplate string

// Style is that of every page.
//
//go:embed page.css
var Style template.CSS

//go:embed map.js
var script template.JS

// promisedLinks is the share of links that must meet the target for the page to say that it holds.
const promisedLinks = 0.99

type page struct {
	Title, Version, SettingsJSON string
	Settings                     sim.Settings
	Vehicles                     int
	Seconds, TargetPercent       float64
	Style                        template.CSS
	Script                       template.JS
	CSV                          template.URL
	Warnings                     []string
	Columns                      []Column
	Rows                         []pageRow
	Plots                        []PagePlot
	Films                        []film
	// Buildings are the corners of those near the traffic, in whole metres.
	Buildings [][][2]int
}

type pageRow struct {
	chart.Key
	// Judged is false if a figure that Holds needs is unmeasured.
	Judged, Holds bool
	Cells         []string
}

// A PagePlot is a plot as a page shows it, with a link that saves it.
type PagePlot struct {
	Name, Caption string
	SVG           template.HTML
	Link          template.URL
}

// A film is one run's clips, as map.js reads them.
type film struct {
	Name   string       `json:"name"`
	Colour chart.Colour `json:"colour"`
	SlotMS float64      `json:"slot_ms"`
	Range  unit.Metres  `json:"range_m"`
	Clips  []Clip       `json:"clips"`
	// Missed has the east and north of each end of the links below their target.
	Missed [][4]float64 `json:"missed"`
}

// OnPage prepares plots for a page.
func OnPage(plots []Plot) (shown []PagePlot) {
	for _, plot := range plots {
		svg := template.HTML(plot.SVG) //nolint:gosec // chart escapes all text
		shown = append(shown, PagePlot{plot.Name, plot.Caption, svg, DataURL("image/svg+xml", plot.SVG)})
	}
	return shown
}

// DataURL returns a link that holds its own content.
func DataURL(mediaType, content string) template.URL {
	return template.URL("data:" + mediaType + ";base64," + base64.StdEncoding.EncodeToString([]byte(content))) //nolint:gosec // base64 holds no markup
}

// WriteHTML writes the report: one page that needs no other file and no network.
func (c Comparison) WriteHTML(w io.Writer) error {
	layout, err := template.New("page").Parse(pageTemplate)
	if err != nil {
		return err
	}
	var csv strings.Builder
	if err := c.Figures().WriteCSV(&csv); err != nil {
		return err
	}
	s := c[0].Settings
	settings, err := json.MarshalIndent(s, "", "  ")
	if err != nil {
		return err
	}
	p := page{
		Title: s.String(), Version: version.String(), SettingsJSON: string(settings), Settings: s,
		Vehicles: c[0].Vehicles, Seconds: c[0].Seconds, TargetPercent: 100 * s.Target,
		Style: Style, Script: script, CSV: DataURL("text/csv", csv.String()),
		Plots: OnPage(c.Plots()), Columns: c.columns(), Warnings: c.Warnings(), Buildings: c[0].buildings(),
	}
	if s.Trace+s.SUMO != "" {
		p.Title = filepath.Base(p.Title)
	}
	for i, row := range c.table(p.Columns, Missing, Column.Format)[1:] {
		key := Key(c[i].Settings)
		judged := c[i].Measured(LinksOK.Key) && c[i].Measured(WorstBin.Key)
		holds := c[i].LinksOK >= promisedLinks && c[i].WorstBin >= s.Target && (c[i].Last10M >= s.Target || !c[i].Measured(Last10M.Key))
		p.Rows = append(p.Rows, pageRow{key, judged, holds, row[1:]})
		p.Films = append(p.Films, film{key.Name, key.Colour, milliseconds(s.Slot), s.Range, append([]Clip{}, c[i].Clips...), c[i].missed()})
	}
	return layout.Execute(w, p)
}
