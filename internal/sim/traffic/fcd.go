package traffic

import (
	"bytes"
	"compress/flate"
	"compress/gzip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"
)

// An fcdParser reads SUMO's floating-car XML a step at a time, and leaves the
// coordinates as they are written.
type fcdParser struct {
	name   string
	input  *tagLimiter
	xml    *xml.Decoder
	line   int // where the latest token began
	depth  int
	rooted bool
	idSet  idSet
	attrs  []xml.Attr // reused, to save allocations

	steps       int
	first, last time.Duration
	anyVehicle  bool
	marked      Coordinates // what SUMO's header comment says
	decimals    int         // the most that any coordinate has had
}

// A rawStep is a step whose coordinates may be degrees.
type rawStep struct {
	Step
	lines []int // of each vehicle
}

func newFCDParser(name string, text io.Reader) *fcdParser {
	p := &fcdParser{name: name, input: newTagLimiter(text), idSet: idSet{}, line: 1}
	p.xml = xml.NewDecoder(p.input)
	// The text is UTF-8 by now, whatever it declares.
	p.xml.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	return p
}

func (p *fcdParser) at(line int, err error) error { return fmt.Errorf("%s:%d: %w", p.name, line, err) }

func (p *fcdParser) locate() {
	line, _ := p.xml.InputPos()
	p.line = line + p.input.skippedLines
}

// offset is how many bytes of XML have been read.
func (p *fcdParser) offset() int64 { return p.xml.InputOffset() + p.input.skippedBytes }

// next returns the next step, or io.EOF at the end of a valid trace.
func (p *fcdParser) next() (rawStep, error) {
	step, err := p.parse()
	if err == nil || errors.Is(err, io.EOF) {
		return step, err
	}
	return rawStep{}, p.at(p.line, err)
}

func (p *fcdParser) parse() (rawStep, error) {
	var step rawStep
	inStep := false
	for {
		p.locate()
		p.input.renew()
		token, err := p.xml.Token()
		if err != nil {
			return step, p.explain(err)
		}
		switch t := token.(type) {
		case xml.Comment:
			if !p.rooted && p.marked == Detect {
				p.marked = readHeader(t)
			}
		case xml.CharData:
			if p.depth == 0 && len(bytes.TrimSpace(t)) > 0 {
				return step, p.strayText()
			}
		case xml.StartElement:
			p.depth++
			switch name := t.Name.Local; {
			case p.depth > maxDepth:
				err = fmt.Errorf("elements are nested deeper than the limit of %d", maxDepth)
			case p.depth == 1:
				err = p.root(name)
			case name == "timestep" && p.depth == 2:
				inStep = true
				step.Vehicles, step.lines = make([]Vehicle, 0, len(p.idSet)), make([]int, 0, len(p.idSet))
				step.Time, err = p.timestep(t.Attr)
			case name == "vehicle" && inStep && p.depth == 3:
				err = p.vehicle(t.Attr, &step)
			case name == "timestep" || name == "vehicle":
				err = fmt.Errorf("<%s> is out of place: each <vehicle> belongs in a <timestep>, and that in <fcd-export>", name)
			}
		case xml.EndElement:
			if p.depth--; inStep && p.depth == 1 {
				return step, nil
			} else if inStep && p.depth == 2 {
				err = p.fastVehicles(&step)
			}
		}
		if err != nil {
			return step, err
		}
	}
}

const howToRecord = "record one with sumo --fcd-output FILE.xml"

func (p *fcdParser) strayText() error {
	if p.rooted {
		return errors.New("there is text after </fcd-export>: a file holds one trace and nothing else")
	}
	return errors.New("this is not XML, so not a floating-car trace: " + howToRecord)
}

func (p *fcdParser) root(name string) error {
	switch {
	case p.rooted:
		return p.strayText()
	case name == "configuration" || name == "sumoConfiguration":
		return errors.New("this is a SUMO configuration, not a trace: run it with --sumo")
	case name != "fcd-export":
		return fmt.Errorf("this is <%.40s>, not a floating-car trace (<fcd-export>): %s", name, howToRecord)
	}
	p.rooted = true
	return nil
}

// explain turns the decoder's error into one for the user. It returns io.EOF only
// for a valid trace.
func (p *fcdParser) explain(err error) error {
	p.locate()
	syntax, isSyntax := errors.AsType[*xml.SyntaxError](err)
	_, isCorrupt := errors.AsType[flate.CorruptInputError](err)
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF), isSyntax && strings.Contains(syntax.Msg, "unexpected EOF"):
		return errors.New("the trace is cut short: copy it again, or let SUMO finish")
	case errors.Is(err, gzip.ErrChecksum), errors.Is(err, gzip.ErrHeader), isCorrupt:
		return fmt.Errorf("the gzip file is damaged: copy it again (%w)", err)
	case isSyntax && !p.rooted:
		return p.strayText()
	case isSyntax:
		return fmt.Errorf("the XML is broken: %.200s", syntax.Msg)
	case !errors.Is(err, io.EOF):
		return err
	case !p.rooted:
		return errors.New("the file is empty: " + howToRecord)
	case !p.anyVehicle:
		return errors.New("the trace is empty of vehicles: record a time in which some drive")
	case p.steps < 2:
		return errors.New("the trace has a single step, so it spans no time: record two or more")
	}
	return io.EOF
}

func (p *fcdParser) timestep(attrs []xml.Attr) (time.Duration, error) {
	clear(p.idSet)
	for _, a := range attrs {
		if a.Name.Local != "time" {
			continue
		}
		now, err := parseTime(a.Value)
		if p.steps == 0 {
			p.first = now
		} else if err == nil {
			err = checkStep(p.last, now)
		}
		p.steps++
		p.last = now
		return now - p.first, err
	}
	return 0, errors.New("a <timestep> has no time")
}

func (p *fcdParser) vehicle(attrs []xml.Attr, step *rawStep) error {
	var v Vehicle
	var hasX, hasY bool
	for _, a := range attrs {
		var into *float64
		var has *bool
		switch a.Name.Local {
		case "id":
			v.ID = a.Value
		case "x", "lon":
			into, has = (*float64)(&v.X), &hasX
		case "y", "lat":
			into, has = (*float64)(&v.Y), &hasY
		case "speed":
			into, has = (*float64)(&v.Speed), &v.HasSpeed
		case "angle":
			into, has = (*float64)(&v.Heading), &v.HasHeading
		}
		if into == nil {
			continue
		}
		if *has {
			return fmt.Errorf("a vehicle's %s is given twice", a.Name.Local)
		}
		n, err := parseNumber(a.Value)
		if err != nil {
			return fmt.Errorf("%s=%w", a.Name.Local, err)
		}
		*into, *has = n, true
		if has == &hasX || has == &hasY {
			_, fraction, _ := strings.Cut(a.Value, ".")
			p.decimals = max(p.decimals, len(strings.TrimSpace(fraction)))
		}
		if a.Name.Local == "lon" {
			p.marked = LonLat
		}
	}
	if !hasX || !hasY {
		return fmt.Errorf("vehicle %.40q lacks x or y: keep both in SUMO's --fcd-output.attributes", v.ID)
	}
	v.Heading = bearing(v.Heading)
	p.anyVehicle = true
	step.Vehicles, step.lines = append(step.Vehicles, v), append(step.lines, p.line)
	return p.idSet.add(v)
}
