package drive

import (
	"cmp"
	_ "embed" // for the page
	"encoding/json"
	"html/template"
	"io"
	"slices"
	"strings"

	"cpsd/internal/cli/version"
	"cpsd/internal/sim/report"
)

//go:embed page.html
var pageTemplate string

// pageRows is the most links, and the most silences, on the page. The JSON has all.
const pageRows = 60

// WriteHTML writes the report: one page that needs no other file and no network.
func (d *Drive) WriteHTML(w io.Writer, f Figures) error {
	layout, err := template.New("page").Funcs(template.FuncMap{"percent": func(share float64) float64 { return 100 * share }}).Parse(pageTemplate)
	if err != nil {
		return err
	}
	var csv strings.Builder
	if err := f.Table().WriteCSV(&csv); err != nil {
		return err
	}
	asJSON, err := json.Marshal(f)
	if err != nil {
		return err
	}
	worst := slices.SortedStableFunc(slices.Values(f.Links), func(a, b Link) int { return cmp.Compare(a.Delivery, b.Delivery) })
	longest := slices.SortedStableFunc(slices.Values(f.Silences), func(a, b Silence) int { return cmp.Compare(b.Seconds, a.Seconds) })
	longest = longest[:min(len(longest), pageRows)]
	slices.SortStableFunc(longest, func(a, b Silence) int { return cmp.Compare(a.From, b.From) })
	return layout.Execute(w, struct {
		Figures
		Build     string
		Style     template.CSS
		CSV, JSON template.URL
		Plots     []report.PagePlot
		Worst     []Link
		Longest   []Silence
	}{
		f, version.String(), report.Style, report.DataURL("text/csv", csv.String()), report.DataURL("application/json", string(asJSON)),
		report.OnPage(d.plots(f)), worst[:min(len(worst), pageRows)], longest,
	})
}
