package textfile

import (
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/transform"
)

const byteOrderMark = '\ufeff'

// A cleaner turns what is nearly UTF-8 into UTF-8 with LF line ends. It drops a
// byte-order mark at the start of any line, where joining files leaves one.
type cleaner struct {
	transform.NopResetter
	afterCR, midLine, guessed bool
}

func (c *cleaner) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	for nSrc < len(src) {
		if n := plainRun(src[nSrc:], len(dst)-nDst); n > 0 && !c.afterCR {
			copy(dst[nDst:], src[nSrc:nSrc+n])
			nDst, nSrc = nDst+n, nSrc+n
			c.midLine = src[nSrc-1] != '\n'
			continue
		}
		rest := src[nSrc:]
		if !atEOF && !utf8.FullRune(rest) {
			return nDst, nSrc, transform.ErrShortSrc
		}
		if len(dst)-nDst < utf8.UTFMax {
			return nDst, nSrc, transform.ErrShortDst
		}
		r, size := utf8.DecodeRune(rest)
		if r == utf8.RuneError && size == 1 {
			r, c.guessed = legacy(rest[0]), true
		}
		nSrc += size
		switch {
		case r == '\r':
			dst[nDst] = '\n'
			nDst++
			c.midLine = false
		case r == '\n' && c.afterCR, r == byteOrderMark && !c.midLine:
		default:
			nDst += utf8.EncodeRune(dst[nDst:], r)
			c.midLine = r != '\n'
		}
		c.afterCR = r == '\r'
	}
	return nDst, nSrc, nil
}

// plainRun returns the length of the ASCII without CR at the start of p, up to room.
func plainRun(p []byte, room int) int {
	p = p[:min(len(p), room)]
	for i, b := range p {
		if b >= utf8.RuneSelf || b == '\r' {
			return i
		}
	}
	return len(p)
}

// legacy reads a byte as Windows-1252, and the five that it lacks as Latin-1.
func legacy(b byte) rune {
	if r := charmap.Windows1252.DecodeByte(b); r != utf8.RuneError {
		return r
	}
	return rune(b)
}
