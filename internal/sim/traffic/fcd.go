package traffic

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"
)

// An fcdParser reads SUMO's floating-car XML.
type fcdParser struct {
	stepBuilder
	input  *tagLimiter
	xml    *xml.Decoder
	depth  int
	rooted bool
	attrs  []xml.Attr // reused, to save allocations
}

const fcdRoot = "fcd-export"

func newFCDParser(name string, text io.Reader) *fcdParser {
	p := &fcdParser{stepBuilder: newStepBuilder(name), input: newTagLimiter(text)}
	p.xml = xml.NewDecoder(p.input)
	// The text is UTF-8 by now, whatever it declares.
	p.xml.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	return p
}

// rootName reads as far as the root element, and returns its name, or "" if there is none.
func (p *fcdParser) rootName() string {
	for {
		p.input.renew()
		token, err := p.xml.Token()
		if start, ok := token.(xml.StartElement); ok || err != nil {
			return start.Name.Local
		}
	}
}

func (p *fcdParser) locate() {
	line, _ := p.xml.InputPos()
	p.line = line + p.input.skippedLines
}

func (p *fcdParser) offset() int64 { return p.xml.InputOffset() + p.input.skippedBytes }

func (p *fcdParser) next() (rawStep, error) { return p.located(p.parse()) }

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
				step, err = p.timestep(t.Attr)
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

func (p *fcdParser) strayText() error {
	if p.rooted {
		return errors.New("there is text after </fcd-export>: a file holds one trace and nothing else")
	}
	return errUnknownFormat
}

func (p *fcdParser) root(name string) error {
	switch {
	case p.rooted:
		return p.strayText()
	case name == "configuration" || name == "sumoConfiguration":
		return errors.New("this is a SUMO configuration, not a trace: run it with --sumo")
	case name != fcdRoot:
		return wrongRoot(name)
	}
	p.rooted = true
	return nil
}

// explain turns the decoder's error into one for the user. It returns io.EOF only
// for a valid trace.
func (p *fcdParser) explain(err error) error {
	p.locate()
	syntax, isSyntax := errors.AsType[*xml.SyntaxError](err)
	switch {
	case isSyntax && strings.Contains(syntax.Msg, "unexpected EOF"):
		return errCutShort
	case isSyntax && !p.rooted:
		return p.strayText()
	case isSyntax:
		return fmt.Errorf("the XML is broken: %.200s", syntax.Msg)
	case !errors.Is(err, io.EOF):
		return explainRead(err)
	case !p.rooted:
		return errors.New("the file is empty: " + howToRecord)
	}
	return p.end()
}

func (p *fcdParser) timestep(attrs []xml.Attr) (rawStep, error) {
	for _, a := range attrs {
		if a.Name.Local != "time" {
			continue
		}
		now, err := parseTime(a.Value)
		if err != nil {
			return rawStep{}, err
		}
		return p.begin(now)
	}
	return rawStep{}, errors.New("a <timestep> has no time")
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
			p.countDecimals(a.Value)
		}
		if a.Name.Local == "lon" {
			p.marked = LonLat
		}
	}
	if !hasX || !hasY {
		return fmt.Errorf("vehicle %.40q lacks x or y: keep both in SUMO's --fcd-output.attributes", v.ID)
	}
	return p.add(v, step)
}
