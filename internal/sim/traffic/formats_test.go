package traffic

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"cpsd/unit"
)

func moving(id string, x, y unit.Metres, speed unit.MetresPerSecond) Vehicle {
	return Vehicle{ID: id, X: x, Y: y, Speed: speed, HasSpeed: true}
}

const table = `timestep_time;vehicle_id;vehicle_x;vehicle_y;vehicle_speed;person_id;person_x
7.00;a;500.25;0.00;10.00;;
7.00;;;;;walker;3.00
7.50;;;;;;
8.00;a;510.25;0.00;10.00;;
8.00;007;-3.00;4.50;0.00;;
`

func TestATableReadsAlikeHoweverLaidOut(t *testing.T) {
	want := []Step{
		{0, []Vehicle{moving("a", 500.25, 0, 10)}},
		{500 * time.Millisecond, []Vehicle{}},
		{time.Second, []Vehicle{moving("a", 510.25, 0, 10), moving("007", -3, 4.5, 0)}},
	}
	for name, content := range map[string]string{
		"SUMO's":         table,
		"gzip":           zipped(table),
		"commas":         strings.ReplaceAll(table, ";", ","),
		"tabs":           strings.ReplaceAll(table, ";", "\t"),
		"bars":           strings.ReplaceAll(table, ";", " | "),
		"decimal commas": strings.ReplaceAll(table, ".", ","),
		"a spreadsheet":  "\ufeffsep=;\r\nA10, Monday;;\r\n\r\n" + strings.ReplaceAll(table, "\n", "\r\n") + ";;;;;;\r\n",
		"plain names":    "Y Speed \"ID\" x time\n0 10 a 500.25 00:00:07\n\"\" \"\" \"\" \"\" 7.5\n0 10 \"a\" 510.25 8\n4.5 0 007 -3 8",
	} {
		if diff := cmp.Diff(want, stepsOf(t, Spec{Trace: saved(t, content)})); diff != "" {
			t.Errorf("%s:\n%s", name, diff)
		}
	}
}

const mobility = `# Commands come in any order.
$ns_ at 6.0 "$node_(1) set X_ 900"
$ns_ at 2.0 "$node_(0) setdest 30 40 5"
$ns_ at 0.0 "$node_(0) setdest 300 0 15"
$ns_ at 1.0 "$god_ set-dist 0 1 2"
$node_(0) set X_ 0
$node_(0) set Y_ 0
$node_(0) set Z_ 0
$node_(1) set X_ 50
$node_(1) set Y_ 7
`

func TestNS2CommandsAreObeyed(t *testing.T) {
	want := []Step{
		{0, []Vehicle{moving("1", 50, 7, 0), moving("0", 0, 0, 15)}},
		{2 * time.Second, []Vehicle{moving("1", 50, 7, 0), moving("0", 30, 0, 5)}},
		{5900 * time.Millisecond, []Vehicle{moving("1", 50, 7, 0), moving("0", 30, 19.5, 5)}},
		{6 * time.Second, []Vehicle{moving("1", 900, 7, 0), moving("0", 30, 20, 5)}},
		{10 * time.Second, []Vehicle{moving("1", 900, 7, 0), moving("0", 30, 40, 5)}},
	}
	if diff := cmp.Diff(want, stepsOf(t, Spec{Trace: saved(t, mobility)}), near[unit.Metres]()); diff != "" {
		t.Error(diff)
	}
}

// exported returns some steps, and what SUMO's traceExporter.py makes of them.
func exported() (steps []Step, text string) {
	for s := range 8 {
		step := Step{Time: time.Duration(s) * time.Second}
		for node, departs := range []int{0, 3} {
			if s == departs {
				text += fmt.Sprintf("$node_(%d) set X_ 5.1\n$node_(%[1]d) set Y_ -1.6\n$node_(%[1]d) set Z_ 0\n", node)
			}
			if s >= departs && s < departs+5 {
				v := moving(fmt.Sprint(node), 5.1+unit.Metres(10*(s-departs)), -1.6, 10)
				text += fmt.Sprintf("$ns_ at %d.0 \"$node_(%d) setdest %g -1.6 10.00\"\n", 100+s, node, v.X)
				step.Vehicles = append(step.Vehicles, v)
			}
		}
		steps = append(steps, step)
	}
	return steps, text
}

func TestSUMOsExportToNS2ParksNobodyOnTheRoad(t *testing.T) {
	want, text := exported()
	if diff := cmp.Diff(want, stepsOf(t, Spec{Trace: saved(t, text)})); diff != "" {
		t.Error(diff)
	}
}

func TestOtherFilesAreNamedWithTheirCure(t *testing.T) {
	var archive, tarball bytes.Buffer
	z, w := zip.NewWriter(&archive), tar.NewWriter(&tarball)
	must(z.Create("fcd.xml"))
	must(0, z.Close())
	must(0, w.WriteHeader(&tar.Header{Name: "fcd.xml"}))
	must(0, w.Close())
	for _, c := range []struct{ content, asTrace, asConfiguration string }{
		{"PAR1\x15\x04", "Parquet file, not a trace: convert it with python3", "is a Parquet file"},
		{archive.String(), "zip archive, not a trace: unpack it with unzip", "is a zip archive"},
		{zipped(tarball.String()), "tar -xf", "is a tar archive"},
		{"BZh91AY&SY", "bunzip2", "is a bzip2 file"},
		{"<!-- made -->\n<net/>", "a SUMO network, not a trace: add routes, and record one with sumo -n", "is a SUMO network"},
		{zipped("<routes/>"), "a SUMO route file, not a trace: record one with sumo -n NETWORK -r FILE", "is a SUMO route file"},
		{"<osm/>", "netconvert --osm-files", "is an OpenStreetMap map"},
		{"Dear reader", "this is not XML", "is not XML"},
		{traceOf(""), "empty of vehicles", "give it to --trace"},
		{"time,id,x,y\n0,a,1,2\n", "a single step", "give it to --trace"},
		{"$node_(0) set X_ 1\n", ":1: node 0 has no first position", "give it to --trace"},
	} {
		path := saved(t, c.content)
		for want, spec := range map[string]Spec{c.asTrace: {Trace: path}, c.asConfiguration: {SUMO: path}} {
			if _, err := spec.Open(t.Context(), 1, 0); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%.20q: got %v, want %q", c.content, err, want)
			}
		}
	}
}

func TestBadTablesAndMobilityAreRefusedWithTheirLine(t *testing.T) {
	packed := zipped(table)
	for _, c := range []struct{ content, want string }{
		{table + "7.9;b;1;2;3", ":7: the step at 7.9 s follows the one at 8 s"},
		{table + "8;a;1;2;3", `:7: vehicle "a" is twice`},
		{table + "9;b;1", `:7: vehicle "b" lacks x or y`},
		{table + "9;;1;2", ":7: a vehicle has no id"},
		{table + "9;b;east;2", `:7: x="east" is not a finite`},
		{table + "9;b;1,234;2", `:7: x="1,234" may group thousands`},
		{"title\ntime;id;x;y\n0;a;1,234;2", `:3: x="1,234" may group thousands`},
		{"time,id,x,y\n0,a,1,5,2,5", ":2: the row has 6 fields and the header 4"},
		{table + "9;\"" + strings.Repeat("b", 2*maxTagBytes), "a row is longer than the limit"},
		{table + "90000;b;1;2", ":7: nothing is recorded from 8 s to 90000 s"},
		{packed[:len(packed)-4], "cut short"},
		{mobility + `$ns_ at 9 "$node_(0) setdest 1 2 3`, ":11: a quote is left open"},
		{mobility + `$ns_ at 9 "$g(0) start"`, ":11: this is no ns-2 mobility command"},
		{mobility + `$ns_ at 9 "$node_(0) setdest 1 2 -3"`, ":11: the speed is -3"},
		{mobility + `$ns_ at 1e9 "$node_(0) setdest 1 2 3"`, ":11: the time is 1e+09 s"},
		{mobility + `$ns_ at 9 "$node_(0) setdest 1e300 2 3"`, ":11: vehicle \"0\" is at (1e+300, 2)"},
	} {
		if _, err := OpenTrace(saved(t, c.content), Detect, 0); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestAnEmptyRoadMayBeLeftOut(t *testing.T) {
	steps := stepsOf(t, Spec{Trace: saved(t, "time,id,x,y\n0,a,500,0\n1,a,510,0\n200,b,500,0\n201,b,510,0\n")})
	checkSteps(t, steps)
	steps = slices.DeleteFunc(steps, func(s Step) bool { return len(s.Vehicles) == 0 })
	if len(steps) != 4 || steps[2].Time != 200*time.Second {
		t.Errorf("got %v", steps)
	}
}

func TestJumpsDoNotTurnDegreesIntoMetres(t *testing.T) {
	for _, speed := range []string{"", "0", "0.1", "3"} {
		var text strings.Builder
		text.WriteString("time,id,x,y,speed\n")
		for s, x := range []string{"8.020000", "8.050000", "8.050000", "8.100000", "8.100000"} {
			fmt.Fprintf(&text, "%d,a,8.000000,60.000000,0\n%[1]d,b,%s,60.000000,%s\n", 5*s, x, speed)
		}
		v := stepsOf(t, Spec{Trace: saved(t, text.String())})[4].Vehicles
		if d := distance(v[0], v[1]); d < 5500 || d > 5600 {
			t.Errorf("at speed %q they are %g m apart, want 5580", speed, d)
		}
	}
	const coarse = "time,id,x,y\n0,a,8,60\n0,b,8.02,60\n5,a,8,60\n5,b,8.05,60\n"
	if _, err := OpenTrace(saved(t, coarse), Detect, 0); err == nil || !strings.Contains(err.Error(), "--coordinates") {
		t.Errorf("with two decimals, which tell nothing: %v", err)
	}
}

func fuzzFormat(f *testing.F, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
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
	})
}

func FuzzCSV(f *testing.F) {
	fuzzFormat(f, table, strings.ReplaceAll(table, ".", ","), "title\nlat,lon,id,time\n50.000001,8,\"a,b\",0\n50.0001,8,c,99\n")
}

func FuzzNS2(f *testing.F) {
	_, sampled := exported()
	fuzzFormat(f, mobility, sampled)
}

func FuzzSUMOLog(f *testing.F) {
	f.Add("Warning: Teleporting vehicle 'a', time=3.00.\nWarning: Teleporting vehicle 'b', time=9.00.\nError: no\n", uint8(20))
	f.Fuzz(func(t *testing.T, text string, cut uint8) {
		var whole, parted sumoLog
		must(whole.Write([]byte(text)))
		for part := range slices.Chunk([]byte(text), int(cut)+1) {
			must(parted.Write(part))
		}
		if got := parted.warnings(); !slices.Equal(got, whole.warnings()) || len(got) > maxWarningKinds+1 {
			t.Errorf("got %q, want %q", got, whole.warnings())
		}
	})
}
