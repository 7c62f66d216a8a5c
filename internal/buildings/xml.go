package buildings

import (
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"
)

// An xmlReader yields the start tags of an XML file.
type xmlReader struct {
	decoder *xml.Decoder
	in      *bufio.Reader
	// left is how many more bytes the present token may have.
	left  int
	depth int
}

func newXMLReader(in *bufio.Reader) *xmlReader {
	r := &xmlReader{in: in}
	r.decoder = xml.NewDecoder(r)
	// The text is UTF-8 by now, whatever it declares.
	r.decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	return r
}

// ReadByte is all that encoding/xml calls, of a reader that has it.
func (r *xmlReader) ReadByte() (byte, error) {
	if r.left--; r.left < 0 {
		return 0, fmt.Errorf("a tag or a run of text is longer than the limit of %d MiB", maxPieceBytes>>20)
	}
	return r.in.ReadByte()
}

func (r *xmlReader) Read(p []byte) (int, error) { return r.in.Read(p) }

// A tag is an element's start, at a depth that is 1 for the root.
type tag struct {
	xml.StartElement
	depth int
}

func (t *tag) attr(name string) string {
	for i := range t.Attr {
		if t.Attr[i].Name.Local == name {
			return t.Attr[i].Value
		}
	}
	return ""
}

// next returns the next start tag, or io.EOF at the root's end.
func (r *xmlReader) next() (tag, error) {
	for {
		r.left = maxPieceBytes
		token, err := r.decoder.RawToken()
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok && !strings.Contains(syntax.Msg, "unexpected EOF") {
			return tag{}, fmt.Errorf("the XML is broken: %.200s", syntax.Msg)
		} else if ok || errors.Is(err, io.EOF) {
			return tag{}, io.ErrUnexpectedEOF
		} else if err != nil {
			return tag{}, err
		}
		switch t := token.(type) {
		case xml.StartElement:
			if r.depth++; r.depth > maxDepth {
				return tag{}, fmt.Errorf("elements are nested deeper than the limit of %d", maxDepth)
			}
			return tag{t, r.depth}, nil
		case xml.EndElement:
			if r.depth--; r.depth <= 0 {
				return tag{}, io.EOF
			}
		}
	}
}

// each passes on the tags within the root. Its errors name the line.
func (r *xmlReader) each(take func(*tag) error) error {
	var t tag
	var err error
	for err == nil {
		if t, err = r.next(); err == nil {
			err = take(&t)
		}
	}
	if errors.Is(err, io.EOF) {
		_, err = io.Copy(io.Discard, r.in) // gzip's checksum is at the end
		return err
	}
	line, _ := r.decoder.InputPos()
	return fmt.Errorf("line %d: %w", line, err)
}

func (f *File) readXML(in *bufio.Reader) error {
	r := newXMLReader(in)
	root, err := r.next()
	if errors.Is(err, io.EOF) {
		return errUnknown
	} else if err != nil {
		return err
	}
	switch name := root.Name.Local; name {
	case "osm":
		return f.readOSM(r)
	case "net", "fcd-export", "configuration", "sumoConfiguration":
		return fmt.Errorf("it is SUMO's <%s>, which holds no polygons: name the .poly.xml that polyconvert makes", name)
	case "html":
		return errors.New("it is a web page: download the raw file")
	}
	return f.readPolygons(r)
}
