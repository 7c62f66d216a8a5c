package traffic

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"cpsd/unit"
)

func runTool(t *testing.T, dir, program string, args ...string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), program, append(args, "--xml-validation", "never")...)
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%s (from the Debian package sumo): %v\n%s", program, err, out)
	}
}

// scenario builds the test road, and returns a configuration with the given times.
func scenario(t *testing.T, times string) (dir, config string) {
	t.Helper()
	dir = t.TempDir()
	must(0, os.CopyFS(dir, os.DirFS("testdata")))
	runTool(t, dir, "netconvert", "-n", "road.nod.xml", "-e", "road.edg.xml", "--proj.utm", "-o", "road.net.xml")
	config = filepath.Join(dir, "road.sumocfg")
	text := `<configuration><net-file value="road.net.xml"/><route-files value="road.rou.xml"/>` + times + `</configuration>`
	must(0, os.WriteFile(config, []byte(text), 0o600))
	return dir, config
}

// near compares to the two decimals that SUMO writes.
func near[T ~float64]() cmp.Option {
	return cmp.Comparer(func(a, b T) bool { return math.Abs(float64(a-b)) < 0.006 })
}

func TestLiveSUMOMatchesItsOwnTrace(t *testing.T) {
	rounded := cmp.Options{near[unit.Metres](), near[unit.MetresPerSecond](), near[unit.Degrees]()}
	for name, times := range map[string]string{
		"to its end":  `<begin value="2"/><end value="30"/><step-length value="0.5"/>`,
		"until empty": "",
	} {
		dir, config := scenario(t, times)
		runTool(t, dir, "sumo", "-c", config, "--fcd-output", "fcd.xml.gz", "--human-readable-time")
		recorded := stepsOf(t, Spec{Trace: filepath.Join(dir, "fcd.xml.gz")})
		if len(recorded) < 30 || len(recorded[20].Vehicles) < 4 {
			t.Fatalf("%s: SUMO recorded too little: %v", name, recorded)
		}
		if diff := cmp.Diff(recorded, stepsOf(t, Spec{SUMO: config}), rounded); diff != "" {
			t.Errorf("%s:\n%s", name, diff)
		}
	}
}

func TestSUMOsDegreesGiveItsMetres(t *testing.T) {
	dir, config := scenario(t, `<end value="20"/>`)
	runTool(t, dir, "sumo", "-c", config, "--fcd-output", "metres.xml")
	runTool(t, dir, "sumo", "-c", config, "--fcd-output", "degrees.xml", "--fcd-output.geo")
	metres := stepsOf(t, Spec{Trace: filepath.Join(dir, "metres.xml")})[19].Vehicles
	degrees := stepsOf(t, Spec{Trace: filepath.Join(dir, "degrees.xml")})[19].Vehicles
	if len(metres) < 8 {
		t.Fatalf("only %d vehicles", len(metres))
	}
	for i := range metres {
		if got, want := distance(degrees[0], degrees[i]), distance(metres[0], metres[i]); math.Abs(got-want) > 0.3 {
			t.Errorf("%s is %g m from the first, want %g", metres[i].ID, got, want)
		}
	}
}

func TestSUMOsFaultsAreNamed(t *testing.T) {
	for times, want := range map[string]string{
		`<additional-files value="lost.xml"/>`:   "lost.xml",
		`<no-such-option value="1"/>`:            "no-such-option",
		`<step-length value="90"/>`:              "longer than the limit",
		`<begin value="500"/><end value="510"/>`: "no vehicle drove",
	} {
		_, config := scenario(t, times)
		s, err := Spec{SUMO: config}.Open(t.Context(), 1, 0)
		if err == nil {
			_, err = drain(s)
			must(0, s.Close())
		}
		if err == nil || !strings.HasPrefix(err.Error(), config) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", times, err, want)
		}
	}
	_, config := scenario(t, "")
	t.Setenv("PATH", "")
	t.Setenv("SUMO_HOME", "")
	if _, err := (Spec{SUMO: config}).Open(t.Context(), 1, 0); err == nil || !strings.Contains(err.Error(), "apt-get install sumo") {
		t.Errorf("without SUMO: %v", err)
	}
}

// conversation is SUMO's side of a simulation with one vehicle and one step.
func conversation() []byte {
	join := func(parts ...[]byte) []byte { return bytes.Join(parts, nil) }
	integer := func(n int) []byte { return binary.BigEndian.AppendUint32(nil, uint32(n)) }
	double := func(n float64) []byte { return binary.BigEndian.AppendUint64(nil, math.Float64bits(n)) }
	text := func(s string) []byte { return append(integer(len(s)), s...) }
	ok := func(id byte) request { return request{}.command(id, join([]byte{0}, text(""))) }
	value := func(domain, variable, kind byte, v ...[]byte) []byte {
		return ok(domain).command(domain+responseOffset, join([]byte{variable}, text(""), []byte{kind}, join(v...)))
	}
	message := func(parts ...[]byte) []byte { return join(integer(4+len(join(parts...))), join(parts...)) }
	return join(
		message(ok(cmdVersion).command(cmdVersion, join(integer(20), text("SUMO")))),
		message(value(cmdGetSim, varTime, typeDouble, double(0)), value(cmdGetSim, varStep, typeDouble, double(1))),
		message(value(cmdGetSim, varEnd, typeDouble, double(1))),
		message(ok(cmdStep), integer(0)),
		message(value(cmdGetSim, varExpected, typeInt, integer(1)), value(cmdGetVehicle, varIDList, typeStrings, integer(1), text(strings.Repeat("a", 250)))),
		message(value(cmdGetVehicle, varPosition, typePosition, double(3), double(4)), value(cmdGetVehicle, varSpeed, typeDouble, double(5)),
			value(cmdGetVehicle, varAngle, typeDouble, double(90))),
	)
}

func replay(answers []byte) ([]Step, error) {
	l, err := newTraCIClient(struct {
		io.Reader
		io.Writer
	}{bytes.NewReader(answers), io.Discard})
	if err != nil {
		return nil, err
	}
	return drain(&replayed{l})
}

type replayed struct{ *traciClient }

func (replayed) Close() error { return nil }

func TestALostConnectionIsNoEnd(t *testing.T) {
	whole := conversation()
	if steps, err := replay(whole); err != nil || len(steps) != 1 || steps[0].Vehicles[0].Y != 4 {
		t.Fatalf("got %v, %v", steps, err)
	}
	for n := range whole {
		if _, err := replay(whole[:n]); err == nil {
			t.Errorf("no error after %d of %d bytes", n, len(whole))
		}
	}
}

func FuzzTraCI(f *testing.F) {
	f.Add(conversation())
	f.Fuzz(func(t *testing.T, answers []byte) {
		steps, _ := replay(answers)
		checkSteps(t, steps)
	})
}
