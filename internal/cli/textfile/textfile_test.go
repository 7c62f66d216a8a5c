package textfile

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"
)

func TestEverySavedFormReadsAlike(t *testing.T) {
	forms := []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
	}
	rapid.Check(t, func(t *rapid.T) {
		piece := rapid.StringOf(rapid.RuneFrom([]rune("ab \n\nµ€路🚗"))).Draw(t, "piece")
		want := "# " + strings.Repeat(piece, rapid.IntRange(1, 400).Draw(t, "copies"))
		lineEnd := rapid.SampledFrom([]string{"\n", "\r\n", "\r"}).Draw(t, "line end")
		saved, err := rapid.SampledFrom(forms).Draw(t, "form").NewEncoder().String(strings.ReplaceAll(want, "\n", lineEnd))
		if err != nil {
			t.Fatal(err)
		}
		r := NewReader(iotest.HalfReader(strings.NewReader(saved)))
		if got, err := io.ReadAll(r); string(got) != want || err != nil || r.Guessed() {
			t.Fatalf("read %q, %v, guessed %v", got, err, r.Guessed())
		}
	})
}

func TestCodePages(t *testing.T) {
	const latin2 = `<?xml version="1.0" encoding="ISO-8859-2"?>`
	for _, c := range []struct {
		name, saved, want string
		guessed           bool
	}{
		{"unnamed", "Stra\xdfe \x80 \x81\x8d", "Straße € \u0081\u008d", true},
		{"declared", latin2 + "\xb3", latin2 + "ł", false},
		{"declared, then saved with a mark", "\ufeff" + latin2 + "ł", latin2 + "ł", false},
		{"declared wide, and saved narrow", `<?xml encoding='UTF-16'?>é`, `<?xml encoding='UTF-16'?>é`, false},
		{"joined files", "\ufeffa\n\ufeffb", "a\nb", false},
		{"empty", "", "", false},
	} {
		r := NewReader(iotest.OneByteReader(strings.NewReader(c.saved)))
		if got, err := io.ReadAll(r); string(got) != c.want || err != nil || r.Guessed() != c.guessed {
			t.Errorf("%s: read %q, %v, guessed %v", c.name, got, err, r.Guessed())
		}
	}
}

func TestReadErrorFollowsTheTextBeforeIt(t *testing.T) {
	for _, text := range []string{"short", strings.Repeat("long\n", 50_000)} {
		got, err := io.ReadAll(NewReader(io.MultiReader(strings.NewReader(text), iotest.ErrReader(io.ErrUnexpectedEOF))))
		if string(got) != text || !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("read %d of %d bytes, then %v", len(got), len(text), err)
		}
	}
}

func TestLimit(t *testing.T) {
	if _, err := NewReader(strings.NewReader("1234")).ReadAll(4); err != nil {
		t.Error(err)
	}
	if _, err := NewReader(strings.NewReader("12345")).ReadAll(4); !errors.Is(err, ErrTooLong) {
		t.Errorf("past the limit: %v", err)
	}
}

func TestPrintable(t *testing.T) {
	got := Printable("µs \"it's\" \x1b[2J\n\u009b\u202e\x9b")
	if want := `µs "it's" \x1b[2J\n\u009b\u202e` + "\ufffd"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func FuzzReader(f *testing.F) {
	for _, seed := range []string{"a\r\nb\r", "\xff\xfea\x00\r\x00", "\xe9\xef\xbb\xbf", `<?xml encoding="sjis"?>` + "\x82"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, saved []byte) {
		whole, err := io.ReadAll(NewReader(bytes.NewReader(saved)))
		if err != nil || !utf8.Valid(whole) || bytes.ContainsRune(whole, '\r') {
			t.Fatalf("read %q, %v", whole, err)
		}
		if dripped, _ := io.ReadAll(NewReader(iotest.OneByteReader(bytes.NewReader(saved)))); !bytes.Equal(whole, dripped) {
			t.Fatalf("%q at once, but %q by the byte", whole, dripped)
		}
	})
}
