package traffic

import (
	"bytes"
	"encoding/xml"
	"strings"
)

// Nearly all of a trace is vehicles in the one form that SUMO writes. This file
// reads that form, several times as fast as encoding/xml, and leaves all else,
// and every fault of syntax, to that package.

// fastVehicles reads on while the buffer holds whole vehicles in SUMO's form.
// Call it only after an end tag: elsewhere the decoder may have read ahead.
func (p *fcdParser) fastVehicles(step *rawStep) error {
	for {
		text := p.input.buffered()
		rest := bytes.TrimLeft(text, " \t\n")
		end := bytes.IndexByte(rest, '>')
		if end < 0 {
			return nil
		}
		var plain bool
		if p.attrs, plain = fastAttributes(string(rest[:end+1]), p.attrs[:0]); !plain {
			return nil
		}
		p.input.skip(len(text) - len(rest) + end + 1)
		p.locate()
		if err := p.vehicle(p.attrs, step); err != nil {
			return err
		}
	}
}

// fastAttributes appends those of <vehicle name="value" …/>, if the tag has
// just that form, in ASCII and without entities.
func fastAttributes(tag string, attrs []xml.Attr) ([]xml.Attr, bool) {
	rest, found := strings.CutPrefix(tag, "<vehicle")
	for found && rest != "/>" {
		var name, value string
		if rest, found = strings.CutPrefix(rest, " "); !found {
			break
		}
		name, rest = leading(rest, isLetter)
		if rest, found = strings.CutPrefix(rest, `="`); !found || name == "" {
			return attrs, false
		}
		value, rest = leading(rest, isLiteral)
		rest, found = strings.CutPrefix(rest, `"`)
		attrs = append(attrs, xml.Attr{Name: xml.Name{Local: name}, Value: value})
	}
	return attrs, found
}

func leading(s string, belongs func(byte) bool) (head, rest string) {
	n := 0
	for n < len(s) && belongs(s[n]) {
		n++
	}
	return s[:n], s[n:]
}

func isLetter(b byte) bool { return 'a' <= b && b <= 'z' || 'A' <= b && b <= 'Z' }

func isLiteral(b byte) bool { return ' ' <= b && b <= '~' && b != '"' && b != '&' && b != '<' }
