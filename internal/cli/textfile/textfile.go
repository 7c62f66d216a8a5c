// Package textfile owns the decoding of text files as people save them. With a
// byte-order mark, in UTF-16 or UTF-32, with CRLF or CR line ends, or in a legacy
// code page, a file reads as UTF-8 with LF, and keeps its line numbers.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// headBytes is how much of a file is looked at to tell its encoding: enough for
// an XML declaration.
const headBytes = 256

// A Reader yields a file's text as it streams by.
type Reader struct {
	raw   io.Reader
	text  io.Reader
	clean cleaner
}

// NewReader returns the text of r. It honours the encoding that an XML
// declaration names, so an XML parser above it must not decode a second time.
// Bytes that are not UTF-8, where nothing names an encoding, are read as
// Windows-1252: see Guessed.
func NewReader(r io.Reader) *Reader { return &Reader{raw: r} }

func (r *Reader) Read(p []byte) (int, error) {
	if r.text == nil {
		buffered := bufio.NewReaderSize(r.raw, 64<<10)
		head, err := buffered.Peek(headBytes)
		var source io.Reader = buffered
		if err != nil {
			// Peek consumed the error, so return it again after the bytes that were read.
			source = io.MultiReader(bytes.NewReader(head), errorReader{err})
		}
		if enc := detect(head); enc != nil {
			source = transform.NewReader(source, enc.NewDecoder())
		}
		r.text = transform.NewReader(source, &r.clean)
	}
	return r.text.Read(p)
}

// Guessed says whether the text so far rests on a guess at its code page. ASCII
// is right whatever the guess, and different bytes stay different letters.
func (r *Reader) Guessed() bool { return r.clean.guessed }

// ErrTooLong is the error of ReadAll for text past its limit.
var ErrTooLong = errors.New("the file is too long")

// ReadAll returns the rest of the text, if that is at most limit bytes.
func (r *Reader) ReadAll(limit int) ([]byte, error) {
	text, err := io.ReadAll(io.LimitReader(r, int64(limit)+1))
	if err == nil && len(text) > limit {
		return nil, fmt.Errorf("%w: the limit is %d bytes", ErrTooLong, limit)
	}
	return text, err
}

type errorReader struct{ err error }

func (f errorReader) Read([]byte) (int, error) { return 0, f.err }

var declaration = regexp.MustCompile(`^\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.:-]+)["']`)

// detect returns the encoding of a file that starts with head, or nil for UTF-8.
// Without a byte-order mark, UTF-16 and UTF-32 are known by the zero bytes of an
// ASCII first letter.
func detect(head []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	zero := func(i int) bool { return i < len(head) && head[i] == 0 }
	switch {
	case starts("\xff\xfe\x00\x00"), !zero(0) && zero(1) && zero(2) && zero(3):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"), zero(0) && zero(1) && zero(2) && !zero(3):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe"), !zero(0) && zero(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff"), zero(0) && !zero(1):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	// Ignore a declared UTF encoding: the declaration matched as ASCII, so it is UTF-8.
	if m := declaration.FindSubmatch(head); m != nil && !strings.HasPrefix(strings.ToLower(string(m[1])), "utf") {
		if enc, err := htmlindex.Get(string(m[1])); err == nil {
			return enc
		}
	}
	return nil
}
