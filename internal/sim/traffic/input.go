package traffic

import (
	"bufio"
	"bytes"
	"compress/flate"
	"compress/gzip"
	"errors"
	"fmt"
	"io"

	"cpsd/internal/cli/textfile"
)

// decode returns a trace's text as UTF-8.
func decode(r io.Reader) (io.Reader, error) {
	in, err := textfile.Unzip(r)
	if err != nil {
		return nil, err
	}
	// The failure of a read that was only peeked at must not be lost.
	in = bufio.NewReader(&stickyReader{r: in})
	if err := checkSignature(in); err != nil {
		return nil, err
	}
	return &stickyReader{r: textfile.NewReader(in)}, nil
}

// A stickyReader repeats its first error.
type stickyReader struct {
	r   io.Reader
	err error
}

func (s *stickyReader) Read(p []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.r.Read(p)
	}
	return n, s.err
}

var errCutShort = errors.New("the trace is cut short: copy it again, or let SUMO finish")

// explainRead turns a failure to read a trace's text into an error for the user.
func explainRead(err error) error {
	_, isCorrupt := errors.AsType[flate.CorruptInputError](err)
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return errCutShort
	case errors.Is(err, gzip.ErrChecksum), errors.Is(err, gzip.ErrHeader), isCorrupt:
		return fmt.Errorf("the gzip file is damaged: copy it again (%w)", err)
	}
	return err
}

// A tagLimiter fails a decoder that reads too much for one token.
type tagLimiter struct {
	r    *bufio.Reader
	left int
	// These count what the fast path read, which the decoder never saw.
	skippedLines int
	skippedBytes int64
}

var errLongTag = fmt.Errorf("a tag, comment or run of text is longer than the limit of %d MiB: is this a trace?", maxTagBytes>>20)

func newTagLimiter(r io.Reader) *tagLimiter { return &tagLimiter{r: bufio.NewReaderSize(r, 64<<10)} }

func (l *tagLimiter) renew() { l.left = maxTagBytes }

// ReadByte is all that encoding/xml calls, of a reader that has it.
func (l *tagLimiter) ReadByte() (byte, error) {
	if l.left--; l.left < 0 {
		return 0, errLongTag
	}
	return l.r.ReadByte()
}

func (l *tagLimiter) Read(p []byte) (int, error) { return l.r.Read(p) }

// buffered returns the text that can be had without waiting.
func (l *tagLimiter) buffered() []byte {
	text, _ := l.r.Peek(l.r.Buffered()) // cannot fail
	return text
}

// skip drops n buffered bytes, which the decoder then never sees.
func (l *tagLimiter) skip(n int) {
	l.skippedLines += bytes.Count(l.buffered()[:n], []byte{'\n'})
	l.skippedBytes += int64(n)
	_, _ = l.r.Discard(n) // cannot fail
}
