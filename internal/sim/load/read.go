package load

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"cpsd/internal/cli/textfile"
)

// header names the columns that are read. They may come in any order, and among others.
const header = "made_us,vehicle,payload_bytes,stream"

// A table is a file of offers that is being read.
type table struct {
	File
	columns      []int // where each name of the header is in a row
	vehicleIndex map[string]uint32
}

func read(in io.Reader) (*File, error) {
	text, err := decode(in)
	if err != nil {
		return nil, explain(err)
	}
	t := table{vehicleIndex: map[string]uint32{}}
	separator, line, err := t.readHeader(text)
	if err != nil {
		return nil, err
	}
	limit := &io.LimitedReader{R: text}
	rows := newRowReader(limit, separator)
	for {
		limit.N = maxRowBytes
		cells, err := rows.Read()
		switch {
		case limit.N == 0:
			return nil, fmt.Errorf("the row after %d offers is longer than the limit of %d KiB: is a quote left open?", len(t.rows), maxRowBytes>>10)
		case errors.Is(err, io.EOF) && len(t.rows) == 0:
			return nil, errors.New("there is no offer below the header: add a row for each frame")
		case errors.Is(err, io.EOF):
			return &t.File, t.sort()
		case err != nil:
			return nil, explain(err)
		}
		if err := t.add(cells); err != nil {
			if _, failure := text.Peek(1); failure != nil && !errors.Is(failure, io.EOF) {
				return nil, explain(failure)
			}
			below, _ := rows.FieldPos(0)
			return nil, fmt.Errorf("line %d: %w", line+below, err)
		}
	}
}

// decode returns a file's text as UTF-8.
func decode(in io.Reader) (*bufio.Reader, error) {
	in, err := textfile.Unzip(in)
	if err != nil {
		return nil, err
	}
	return bufio.NewReader(textfile.NewReader(in)), nil
}

func explain(err error) error {
	return fmt.Errorf("the file cannot be read to its end (%w): if it is damaged or cut short, copy it again", err)
}

func newRowReader(r io.Reader, separator rune) *csv.Reader {
	rows := csv.NewReader(r)
	rows.Comma, rows.FieldsPerRecord, rows.LazyQuotes, rows.ReuseRecord = separator, -1, true, true
	rows.TrimLeadingSpace = separator != '\t' // or an empty cell between tabs is lost
	return rows
}

// readHeader reads up to the line that names the columns, and returns the sign
// that parts them and the line's number. Titles may stand above it.
func (t *table) readHeader(text *bufio.Reader) (separator rune, line int, _ error) {
	const titleLines = 10
	for line = 1; line <= titleLines; line++ {
		found, err := text.ReadSlice('\n')
		if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, bufio.ErrBufferFull) {
			return 0, 0, explain(err)
		}
		for _, separator := range ",;\t|" {
			names, _ := newRowReader(bytes.NewReader(found), separator).Read() // a line that is no CSV has no names
			t.columns = t.columns[:0]
			for wanted := range strings.SplitSeq(header, ",") {
				t.columns = append(t.columns, slices.IndexFunc(names, func(name string) bool {
					return strings.EqualFold(strings.ReplaceAll(strings.TrimSpace(name), " ", "_"), wanted)
				}))
			}
			if !slices.Contains(t.columns, -1) {
				return separator, line, nil
			}
		}
	}
	return 0, 0, errors.New("this is no table of offers: give CSV, plain or gzipped, that starts with the line " + header)
}
