package traffic

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"
)

// A csvParser reads floating-car data as a table, with a row for each vehicle at each step.
type csvParser struct {
	stepBuilder
	csvHeader
	input *rowLimiter
	rows  *csv.Reader
	mark  decimalMark
	// row is the next one to be used, at rowTime. It is nil at the end.
	row     []string
	rowTime time.Duration
}

// newCSVParser reads from the header on, which it looks for in the text's head.
func newCSVParser(name string, text *bufio.Reader, head string) (parser, error) {
	header, found := findHeader(head)
	if !found {
		return nil, errUnknownFormat
	}
	_, _ = text.Discard(header.bytes) // they are buffered
	p := &csvParser{stepBuilder: newStepBuilder(name), csvHeader: header, input: &rowLimiter{r: text}}
	p.rows = newRowReader(p.input, header.separator)
	if header.lonLat {
		p.marked = LonLat
	}
	return p, nil
}

func (p *csvParser) offset() int64 { return p.rows.InputOffset() }

func (p *csvParser) next() (rawStep, error) { return p.located(p.parse()) }

func (p *csvParser) parse() (rawStep, error) {
	if p.steps == 0 {
		if err := p.readRow(); err != nil {
			return rawStep{}, err
		}
	}
	if p.row == nil {
		return rawStep{}, p.end()
	}
	step, err := p.begin(p.rowTime)
	for err == nil && p.row != nil && p.rowTime == p.last {
		if err = p.vehicle(&step); err == nil {
			err = p.readRow()
		}
	}
	return step, err
}

// readRow moves on to the next row that is not blank.
func (p *csvParser) readRow() error {
	for {
		p.input.left = maxTagBytes
		row, err := p.rows.Read()
		if errors.Is(err, io.EOF) {
			p.row = nil
			return nil
		} else if err != nil {
			return explainRead(err)
		}
		line, _ := p.rows.FieldPos(0)
		p.row, p.line = row, p.headerLine+line
		if !slices.ContainsFunc(row, filled) {
			continue
		}
		if slices.ContainsFunc(row[min(p.width, len(row)):], filled) {
			return fmt.Errorf("the row has %d fields and the header %d: quote each field that holds %q", len(row), p.width, p.separator)
		}
		text, err := p.mark.toPoint(p.field(timeColumn))
		if err != nil {
			return fmt.Errorf("time=%w", err)
		}
		p.rowTime, err = parseTime(text)
		return err
	}
}

func filled(field string) bool { return strings.TrimSpace(field) != "" }

func (p *csvParser) field(c column) string {
	if i := p.index[c]; i >= 0 && i < len(p.row) {
		return strings.TrimSpace(p.row[i])
	}
	return ""
}

// vehicle adds the row's vehicle. The row of an empty step, or of a person, has none.
func (p *csvParser) vehicle(step *rawStep) error {
	v := Vehicle{ID: strings.Clone(p.field(idColumn))}
	if v.ID == "" && p.field(xColumn) == "" && p.field(yColumn) == "" {
		return nil
	}
	var hasX, hasY bool
	for _, f := range []struct {
		column column
		into   *float64
		has    *bool
	}{
		{xColumn, (*float64)(&v.X), &hasX}, {yColumn, (*float64)(&v.Y), &hasY},
		{speedColumn, (*float64)(&v.Speed), &v.HasSpeed}, {angleColumn, (*float64)(&v.Heading), &v.HasHeading},
	} {
		text, err := p.mark.toPoint(p.field(f.column))
		if *f.has = text != ""; *f.has && err == nil {
			*f.into, err = parseNumber(text)
		}
		if err != nil {
			return fmt.Errorf("%s=%w", columnNames[f.column][0], err)
		}
		if f.column == xColumn || f.column == yColumn {
			p.countDecimals(text)
		}
	}
	if !hasX || !hasY {
		return fmt.Errorf("vehicle %.40q lacks x or y: is the row cut short?", v.ID)
	}
	return p.add(v, step)
}

// A decimalMark is the one that a table has used so far, or zero. A spreadsheet may write a comma.
type decimalMark byte

// toPoint respells a number with a decimal point. It refuses a comma that may group thousands.
func (m *decimalMark) toPoint(number string) (string, error) {
	i := strings.IndexAny(number, ".,")
	if i < 0 {
		return number, nil
	}
	mark, whole, fraction := decimalMark(number[i]), strings.TrimLeft(number[:i], "+-"), number[i+1:]
	mayGroup := mark == ',' && *m == 0 && len(fraction) == 3 && len(whole) <= 3 && whole != "0"
	if mayGroup || *m != 0 && *m != mark || strings.ContainsAny(fraction, ".,") {
		return number, fmt.Errorf("%.40q may group thousands: write every number with a decimal point and no grouping, such as 1234.5", number)
	}
	*m = mark
	return strings.Replace(number, ",", ".", 1), nil
}

// A rowLimiter fails a reader that takes too much for one row.
type rowLimiter struct {
	r    io.Reader
	left int
}

var errLongRow = fmt.Errorf("a row is longer than the limit of %d MiB: is a quote left open?", maxTagBytes>>20)

func (l *rowLimiter) Read(p []byte) (int, error) {
	if l.left < 0 {
		return 0, errLongRow
	}
	n, err := l.r.Read(p)
	l.left -= n
	return n, err
}
