package traffic

import (
	"encoding/csv"
	"io"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A column is one that is read from a table.
type column int

// The columns. A table needs those up to yColumn.
const (
	timeColumn column = iota
	idColumn
	xColumn
	yColumn
	speedColumn
	angleColumn
	columns
)

// columnNames are SUMO's attributes. Its tables may put the element's name before each.
var columnNames = [columns][]string{
	{"time", "timestep"}, {"id", "vehicle"}, {"x", "lon", "longitude"}, {"y", "lat", "latitude"}, {"speed"}, {"angle"},
}

// A csvHeader says how a table is laid out.
type csvHeader struct {
	separator rune
	index     [columns]int // of each column in a row, or -1
	width     int
	lonLat    bool
	// headerLine is its line in the file, and bytes the length of the text up to that line's end.
	headerLine, bytes int
}

func newRowReader(r io.Reader, separator rune) *csv.Reader {
	rows := csv.NewReader(r)
	rows.Comma, rows.FieldsPerRecord, rows.LazyQuotes, rows.ReuseRecord = separator, -1, true, true
	rows.TrimLeadingSpace = separator != '\t' // or an empty field between tabs is lost
	return rows
}

// findHeader returns the first line that names the needed columns. Titles may stand
// above it. The separator is whichever sign parts those names.
func findHeader(head string) (csvHeader, bool) {
	lines, length := 0, 0
	for line := range strings.Lines(head) {
		if lines, length = lines+1, length+len(line); lines > titleLines {
			break
		}
		var tried []rune
		// A space is tried last, since it may only pad another separator.
		for _, separator := range strings.ReplaceAll(line, " ", "") + " " {
			if unicode.IsLetter(separator) || unicode.IsDigit(separator) || separator >= utf8.RuneSelf || slices.Contains(tried, separator) {
				continue
			}
			tried = append(tried, separator)
			if h, ok := readCSVHeader(line, separator); ok {
				h.headerLine, h.bytes = lines, length
				return h, true
			}
		}
	}
	return csvHeader{}, false
}

func readCSVHeader(line string, separator rune) (csvHeader, bool) {
	names, err := newRowReader(strings.NewReader(line), separator).Read()
	h := csvHeader{separator: separator, width: len(names)}
	for i, name := range names {
		names[i] = strings.ReplaceAll(strings.ToLower(strings.Trim(name, "# \t\u00a0")), " ", "_")
	}
	for c, choices := range columnNames {
		h.index[c] = -1
		// A name with its element's counts first: a bare one may then be a person's.
		for _, prefix := range []string{"vehicle_", "timestep_", ""} {
			for _, choice := range choices {
				if i := slices.Index(names, prefix+choice); h.index[c] < 0 && i >= 0 {
					h.index[c], h.lonLat = i, h.lonLat || column(c) == xColumn && choice != "x"
				}
			}
		}
	}
	return h, err == nil && !slices.Contains(h.index[:yColumn+1], -1)
}
