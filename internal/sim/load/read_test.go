package load

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"strings"
	"testing"
	"time"

	"cpsd/internal/phy/world"
)

const clean = header + "\n20,b,400,urgent\n10,a,300,cam\n30,a,200,cam\n"

func cleanGzipped() string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write([]byte(clean))
	_ = w.Close()
	return b.String()
}

// played lists what a file offers to the vehicles a and b.
func played(f *File, skipped time.Duration) (offers []string) {
	var w world.World
	w.Move("a", world.Point{}, 0, world.Velocity{})
	w.Move("b", world.Point{}, 0, world.Velocity{})
	f.Play(&w, skipped, func(v *world.Vehicle, o Offer) {
		offers = append(offers, fmt.Sprint(o.Made, " ", v.ID, " ", o.Bytes, " ", o.Urgent))
	})
	w.RunUntil(time.Second)
	return offers
}

func TestAFileAsPeopleSaveItReadsLikeACleanOne(t *testing.T) {
	for name, text := range map[string]string{
		"clean":         clean,
		"gzip":          cleanGzipped(),
		"BOM and CRLF":  "\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n"),
		"UTF-16":        "\xff\xfe" + strings.Join(strings.Split(clean, ""), "\x00") + "\x00",
		"semicolons":    strings.ReplaceAll(clean, ",", ";"),
		"title, blanks": "My offers\n\n" + clean + ",,,\n",
		"other columns": "Stream\tnote\tPayload Bytes\tvehicle\tmade_us\nCAM\t\t300.0\ta\t10\nUrgent\tx\t400\t\"b\"\t20\ncam\t\t200\ta\t3e1",
	} {
		f, err := read(strings.NewReader(text))
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := fmt.Sprint(played(f, 0)); got != "[10µs a 300 false 20µs b 400 true 30µs a 200 false]" || f.Largest != 400 || f.Streams() != 2 {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestARunThatStartsLateLeavesOutWhatCameBefore(t *testing.T) {
	f, _ := read(strings.NewReader(clean))
	if got := fmt.Sprint(played(f, 25*time.Microsecond)); got != "[5µs a 200 false]" {
		t.Error(got)
	}
}

func TestABadFileIsRefusedWithItsCause(t *testing.T) {
	streams := []byte(header)
	for i := range maxStreams + 1 {
		streams = fmt.Appendf(streams, "\n%d,a,1,s%[1]d", i)
	}
	for _, c := range []struct{ text, want string }{
		{"", "no table of offers"},
		{"start_us,vehicle,kind\n1,a,data", "no table of offers"},
		{header + "\n", "no offer below"},
		{clean + "40,a,300", "line 5: the row has 3 cells"},
		{clean + "0.5,a,300,cam", "line 5: made_us is \"0.5\""},
		{clean + "-1,a,300,cam", "made_us"},
		{clean + "40,a,2297,cam", "give 1 to 2296"},
		{clean + "40,,300,cam", "vehicle is"},
		{clean + "40,a,300,", "stream is empty"},
		{clean + "30,a,300,objects", "two offers at 30 µs"},
		{clean + `40,"a` + strings.Repeat("x\n", maxRowBytes), "is a quote left open"},
		{string(streams), "passes the limit of 16"},
		{cleanGzipped()[:len(cleanGzipped())-6], "cut short"},
	} {
		if _, err := read(strings.NewReader(c.text)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.120q: got %v, want %q", c.text, err, c.want)
		}
	}
}

func FuzzOffers(f *testing.F) {
	f.Add(clean)
	f.Add(cleanGzipped())
	f.Add("title\n" + strings.ReplaceAll(clean, ",", ";"))
	f.Fuzz(func(t *testing.T, text string) {
		file, err := read(strings.NewReader(text))
		if err != nil {
			return
		}
		for i, r := range file.rows {
			if r.bytes < 1 || int(r.bytes) > min(file.Largest, MaxBytes) || r.made < 0 || i > 0 && r.made < file.rows[i-1].made {
				t.Fatalf("row %d is %+v", i, r)
			}
		}
		played(file, 0)
		_, _ = file.Review(time.Second)
	})
}
