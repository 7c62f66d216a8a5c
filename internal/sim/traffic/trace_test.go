package traffic

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const sample = `<?xml version="1.0" encoding="UTF-8"?>
<fcd-export>
 <timestep time="100.00">
  <vehicle id="Käfer" x="1000.50" y="-2" angle="-90" speed="10" lane="e_0" type="car"/>
  <person id="walker" x="3" y="4"/>
 </timestep>
 <timestep time="100.50"/>
 <timestep time="00:01:42.25">
  <vehicle y='7' x=' 1.2e3 ' id='a&amp;b'><person id="rider"/></vehicle>
 </timestep>
</fcd-export>
`

var sampleSteps = []Step{
	{Vehicles: []Vehicle{{ID: "Käfer", X: 1000.5, Y: -2, Speed: 10, Heading: 270, HasSpeed: true, HasHeading: true}}},
	{Time: 500 * time.Millisecond, Vehicles: []Vehicle{}},
	{Time: 2250 * time.Millisecond, Vehicles: []Vehicle{{ID: "a&b", X: 1200, Y: 7}}},
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func zipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	must(io.WriteString(w, text))
	must(0, w.Close())
	return b.String()
}

func saved(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "trace.xml")
	must(0, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func drain(s Source) ([]Step, error) {
	var steps []Step
	for {
		step, err := s.Next()
		if errors.Is(err, io.EOF) {
			return steps, nil
		} else if err != nil {
			return steps, err
		}
		steps = append(steps, step)
	}
}

func stepsOf(t *testing.T, spec Spec) []Step {
	t.Helper()
	s, err := spec.Open(t.Context(), 1, 0)
	if err != nil {
		t.Fatal(err)
	}
	steps, err := drain(s)
	if err := errors.Join(err, s.Close()); err != nil {
		t.Fatal(err)
	}
	if last := steps[len(steps)-1].Time; s.Length() != 0 && s.Length() != last {
		t.Errorf("the length is %v, and the last step is at %v", s.Length(), last)
	}
	return steps
}

func TestTraceReadsAlikeHoweverSaved(t *testing.T) {
	in := func(e encoding.Encoding, text string) string { return must(e.NewEncoder().String(text)) }
	utf16 := in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), sample)
	for name, content := range map[string]string{
		"plain":               sample,
		"gzip under any name": zipped(sample),
		"two gzip members":    zipped(sample[:100]) + zipped(sample[100:]),
		"BOM and CRLF":        "\ufeff" + strings.ReplaceAll(sample, "\n", "\r\n"),
		"UTF-16":              utf16,
		"UTF-16 in gzip":      zipped(utf16),
		"Latin-1":             in(charmap.ISO8859_1, strings.Replace(sample, "UTF-8", "ISO-8859-1", 1)),
	} {
		if diff := cmp.Diff(sampleSteps, stepsOf(t, Spec{Trace: saved(t, content)})); diff != "" {
			t.Errorf("%s:\n%s", name, diff)
		}
	}
}

// traceOf puts each step's content on a line of its own, the first on line 2.
func traceOf(steps ...string) string {
	var text strings.Builder
	for i, s := range steps {
		fmt.Fprintf(&text, "<timestep time=\"%d\">%s</timestep>\n", i, s)
	}
	return "<fcd-export>\n" + text.String() + "</fcd-export>\n"
}

func TestBadTracesAreRefusedWithFileAndLine(t *testing.T) {
	const car = `<vehicle id="a" x="500" y="0"/>`
	good := traceOf(car, car, car)
	edit := func(from, to string) string { return strings.Replace(good, from, to, 1) }
	var crowd strings.Builder
	for i := range MaxVehicles + 1 {
		fmt.Fprintf(&crowd, `<vehicle id="%d" x="500" y="0"/>`, i)
	}
	packed := zipped(good)
	for _, c := range []struct{ content, want string }{
		{"", ":1: the file is empty"},
		{"when,who,east,north\n0,a,1,2\n", ":1: this is not XML"},
		{"\x89PNG\r\n\x1a\n\x00\x00", "this is not XML"},
		{"<?xml version=\"1.0\"?>\n<net/>", ":2: this is <net>"},
		{"<configuration/>", ":1: this is a SUMO configuration"},
		{strings.TrimSuffix(good, "</fcd-export>\n"), ":5: the trace is cut short"},
		{good[:len(good)-35], ":4: the trace is cut short"},
		{packed[:len(packed)-4], "the trace is cut short"},
		{packed[:5], ":1: the gzip file is cut short"},
		{packed[:len(packed)-8] + "12345678", "the gzip file is damaged"},
		{good + good, ":6: there is text after"},
		{traceOf("", ""), "empty of vehicles"},
		{traceOf(car), "a single step"},
		{edit(`time="2"`, `time="0.5"`), ":4: the step at 0.5 s follows the one at 1 s"},
		{edit(`time="2"`, `time="1"`), ":4: the step at 1 s follows"},
		{edit(`time="2"`, `time="61.5"`), ":4: the step from 1 s to 61.5 s is longer than the limit"},
		{edit(`time="2"`, `time="NaN"`), `:4: time="NaN" is not a finite`},
		{edit(`time="0"`, `time="1e300"`), ":2: time=\"1e300\" is past the limit"},
		{edit(` time="1"`, ""), ":3: a <timestep> has no time"},
		{traceOf(car, `<vehicle id="a" x="Inf" y="0"/>`), `:3: x="Inf" is not a finite`},
		{traceOf(car, `<vehicle id="a" x="1,5" y="0"/>`), `:3: x="1,5" is not a finite`},
		{traceOf(car, `<vehicle id="a" x="1" y="0" speed="1e999"/>`), `:3: speed="1e999" is not a finite`},
		{traceOf(car, `<vehicle id="a" x="1e300" y="0"/>`), ":3: vehicle \"a\" is at (1e+300, 0), past the limit"},
		{traceOf(car, `<vehicle id="a" x="1"/>`), ":3: vehicle \"a\" lacks x or y"},
		{traceOf(car, `<vehicle id="a" x="1" x="2" y="0"/>`), ":3: a vehicle's x is given twice"},
		{traceOf(car, `<vehicle x="1" y="0"/>`), ":3: a vehicle has no id"},
		{traceOf(car, car+car), ":3: vehicle \"a\" is twice"},
		{traceOf(car, "<group>"+car+"</group>"), ":3: <vehicle> is out of place"},
		{traceOf(car, "<a></b>"), ":3: the XML is broken"},
		{traceOf(car, strings.Repeat("<a>", 1e5)), ":3: elements are nested deeper"},
		{traceOf(car, crowd.String()), ":3: a step has more vehicles than the limit"},
		{zipped(traceOf(car, "<!--"+strings.Repeat("x", 2*maxTagBytes))), ":3: a tag, comment or run of text is longer"},
	} {
		path := saved(t, c.content)
		_, err := OpenTrace(path, Detect, time.Second)
		if err == nil || !strings.HasPrefix(err.Error(), path+":") || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.60q: got %v, want %q", c.content, err, c.want)
		}
	}
}

func TestUnitsAreToldOrAskedFor(t *testing.T) {
	car := func(id, x, y, more string) string {
		return fmt.Sprintf(`<vehicle id=%q x=%q y=%q %s/>`, id, x, y, more)
	}
	parked := func(a, b string) string { return traceOf(a+b, a+b) }
	const header, geo = `<!-- <fcd-output value="f"/> -->`, `<!-- <fcd-output value="f"/> <fcd-output.geo value="true"/> -->`
	vague := parked(car("a", "10.123456", "50.123456", ""), car("b", "13.123456", "50.123456", ""))
	for name, c := range map[string]struct {
		content string
		given   Coordinates
		apart   float64 // of the last step's two vehicles; zero for a refusal
	}{
		"whole numbers":    {parked(car("a", "0", "0", ""), car("b", "80", "0", "")), Detect, 80},
		"close degrees":    {parked(car("a", "15.000000", "78.000000", ""), car("b", "15.000000", "78.001000", "")), Detect, 111.6},
		"180th meridian":   {parked(car("a", "179.999500", "0.000000", ""), car("b", "-179.999500", "0.000000", "")), Detect, 111.3},
		"ambiguous":        {vague, Detect, 0},
		"settled by flag":  {vague, Cartesian, 3},
		"settled by SUMO":  {header + vague, Detect, 3},
		"geo, unprojected": {geo + parked(car("a", "0.000000", "0.000000", ""), car("b", "900.000000", "0.000000", "")), Detect, 900},
		"speed belies geo": {geo + traceOf(car("a", "0.000000", "0", `speed="9"`), car("a", "9.000000", "0", `speed="9"`)+car("b", "29", "0", "")), Detect, 20},
		"wrong flag":       {parked(car("a", "0", "0", ""), car("b", "900", "0", "")), LonLat, 0},
	} {
		s, err := OpenTrace(saved(t, c.content), c.given, 0)
		if c.apart == 0 || err != nil {
			if c.apart != 0 || err == nil || !strings.Contains(err.Error(), ":2: ") || !strings.Contains(err.Error(), "--coordinates metres") {
				t.Errorf("%s: got %v", name, err)
			}
			continue
		}
		v := must(drain(s))[1].Vehicles
		must(0, s.Close())
		if got := distance(v[0], v[1]); math.Abs(got-c.apart) > 0.1 {
			t.Errorf("%s: the vehicles are %g m apart, want %g", name, got, c.apart)
		}
	}
}

func distance(a, b Vehicle) float64 { return math.Hypot(float64(a.X-b.X), float64(a.Y-b.Y)) }

func TestTraceIsReadAsAStream(t *testing.T) {
	r, w := io.Pipe()
	go func() {
		_, _ = io.WriteString(w, strings.TrimSuffix(sample, "</fcd-export>\n")+strings.Repeat(" ", 8192))
	}()
	s := must(readTrace("pipe", r, Detect))
	if diff := cmp.Diff(sampleSteps[0], must(s.Next())); diff != "" {
		t.Errorf("before the writer had finished:\n%s", diff)
	}
	must(0, w.Close())
	if _, err := drain(s); err == nil || !strings.Contains(err.Error(), "cut short") {
		t.Errorf("at the end: %v", err)
	}
}

// checkSteps holds steps to what Source promises.
func checkSteps(t *testing.T, steps []Step) {
	t.Helper()
	for i, step := range steps {
		if i == 0 && step.Time != 0 || i > 0 && (step.Time <= steps[i-1].Time || step.Time-steps[i-1].Time > MaxStep) {
			t.Fatalf("step %d is at %v", i, step.Time)
		}
		seen := map[string]bool{}
		for _, v := range step.Vehicles {
			if sum := float64(v.X+v.Y) + float64(v.Heading) + float64(v.Speed)/2; seen[v.ID] || v.ID == "" || math.IsNaN(sum) || math.IsInf(sum, 0) {
				t.Fatalf("step %d holds %+v", i, v)
			}
			seen[v.ID] = true
		}
	}
}

// FuzzTrace also holds the fast path to encoding/xml, which gets every tag of
// a parser that is fed a byte at a time.
func FuzzTrace(f *testing.F) {
	const car = `<vehicle id="a" x="8.000001" y="50.000001" speed="9"/>`
	f.Add([]byte(sample))
	f.Add([]byte(zipped(sample)))
	f.Add([]byte(traceOf(car, `<vehicle id="a" x="8.000101" y="50.000001" speed="9"/>`)))
	for _, second := range []string{
		`<vehicle id="b" x="900" y="-1.5" angle="90.00" lane="e_0"/>`, `<vehicle id="b&amp;" x="900" y="0"/>`, `<vehicle id="b>" x="900" y="0"/>`,
		`<vehicle id="b" x="NaN" y="0"/>`, `<vehicle id="b" x="900" y="0" ="1"/>`, `<vehicles id="b" x="900" y="0"/>`, car,
	} {
		f.Add([]byte(traceOf(car+"\n\n "+second+"\n", car, "\n<vehicle/>")))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		s, err := readTrace("fuzz", bytes.NewReader(content), Detect)
		if err == nil {
			var steps []Step
			steps, err = drain(s)
			checkSteps(t, steps)
		}
		if err != nil && !strings.HasPrefix(err.Error(), "fuzz:") {
			t.Fatalf("no file name in %q", err)
		}

		fast, slow := newFCDParser("fuzz", bytes.NewReader(content)), newFCDParser("fuzz", iotest.OneByteReader(bytes.NewReader(content)))
		for err = nil; err == nil; {
			var got rawStep
			got, err = fast.next()
			want, wantErr := slow.next()
			if !reflect.DeepEqual(got, want) || fmt.Sprint(err) != fmt.Sprint(wantErr) {
				t.Fatalf("got %v, %v\nwant %v, %v", got, err, want, wantErr)
			}
		}
	})
}

func BenchmarkTrace(b *testing.B) {
	var step strings.Builder
	for i := range 250 {
		fmt.Fprintf(&step, "\n        <vehicle id=\"car.%d\" x=\"%d.64\" y=\"8.00\" angle=\"270.00\" speed=\"25.82\" lane=\"west_0\"/>", i, 12*i)
	}
	text := traceOf(slices.Repeat([]string{step.String()}, 120)...)
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		must(drain(must(readTrace("highway", strings.NewReader(text), Detect))))
	}
}
