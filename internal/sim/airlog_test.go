package sim

import (
	"strings"
	"testing"
	"time"

	"cpsd/internal/phy/air"
	"cpsd/internal/phy/world"
)

func TestTheLogKeepsAnyNameInOneField(t *testing.T) {
	var text strings.Builder
	l := newAirLog(&text, 6, 18, false)
	l.add(&air.Frame{Sender: &world.Vehicle{ID: "ew.106"}, Bytes: 1500, Start: 10002610 * time.Microsecond})
	l.add(&air.Frame{Sender: &world.Vehicle{ID: `a,"b"`}, Bytes: 200, Start: 11 * time.Second, Control: true})
	const want = `start_us,vehicle,kind,payload_bytes,rate_mbps,power_dbm
10002610,ew.106,data,1500,6,18
11000000,"a,""b""",control,200,6,18
`
	if err := l.flush(); err != nil || text.String() != want {
		t.Errorf("got %q, %v", text.String(), err)
	}
}

func TestOnlyWhatASpreadsheetWouldRunIsEscaped(t *testing.T) {
	for _, id := range []string{"=1+2", "@b", "+A1", "-1+2", "-E0.1", "-Inf", "-1#0+cmd|x", " =1", "\t=1", "'=1+2"} {
		if got := CSVText(id); got != "'"+id {
			t.Errorf("%q is written as %q", id, got)
		}
	}
	for _, id := range []string{"", "ew.106", "-12.3#0.1", "-4711_flow.2", "-97", "-1e-05", "a=b", "'t"} {
		if got := CSVText(id); got != id {
			t.Errorf("%q is written as %q", id, got)
		}
	}
}
