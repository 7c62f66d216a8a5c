package sim_test

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"cpsd/internal/sim"
	"cpsd/internal/sim/traffic"
)

// copiesOf runs two cars, one of which makes the offers, and returns the waits in µs
// of the frames on the air, by their made_us and size.
func copiesOf(t *testing.T, flags, offers string) map[string][]int {
	t.Helper()
	path := filepath.Join(t.TempDir(), "offers.csv")
	if err := os.WriteFile(path, []byte("made_us,payload_bytes,stream,vehicle\n"+strings.ReplaceAll(offers, " ", ",east.0\n")+",east.0\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	var log strings.Builder
	simulate(t, "--warmup 0s --duration 9s --offers "+path+" "+flags, sim.Options{Source: play(traffic.Platoons(2, 0)[:1]), AirLog: &log})
	rows, err := csv.NewReader(strings.NewReader(log.String())).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	waits := map[string][]int{}
	for _, row := range rows[1:] {
		if row[2] == "data" {
			start, _ := strconv.Atoi(row[0])
			made, _ := strconv.Atoi(row[6])
			waits[row[6]+","+row[3]] = append(waits[row[6]+","+row[3]], start-made)
		}
	}
	return waits
}

func TestEveryMACReplacesAnUnsentFrameOnlyInItsStream(t *testing.T) {
	// The first frame keeps the card, the gate or the slot busy while the others are made.
	const offers = "6000000,1500,first 6000001,300,cam 6000002,800,objects 6000003,400,urgent 6000004,401,urgent 6000005,200,cam"
	for _, mac := range sim.MACs() {
		sent := copiesOf(t, "--access slots --mac "+string(mac), offers)
		if _, stale := sent["6000001,300"]; stale || len(sent) != 5 {
			t.Errorf("%s sent %v", mac, sent)
		}
	}
}

func TestAnUrgentFrameGoesAtOnce(t *testing.T) {
	const offers, voiceWait = "6000000,1500,cam 6005000,1500,cam 6010000,400,urgent", 97 // µs
	for flags, copies := range map[string]int{"--mac 80211p": 1, "--mac dcc": 1, "--mac cps": 3} {
		sent := copiesOf(t, flags, offers)
		if urgent := sent["6010000,400"]; len(urgent) != copies || urgent[0] > voiceWait {
			t.Errorf("%s sent %v, want %d copies, and the first within %d µs", flags, sent, copies, voiceWait)
		}
		if held := sent["6005000,1500"][0] > 10_000; held != (flags == "--mac dcc") {
			t.Errorf("%s sent %v: DCC's gate alone is to hold a frame", flags, sent)
		}
	}
}

func TestOnAQuietRoadFramesWaitOnlyIfSlotsAreAskedFor(t *testing.T) {
	const road = "--road rural --road-length 1000 --load cam --warmup 5s --duration 10s"
	needed, slots := simulate(t, road, sim.Options{}), simulate(t, road+" --access slots", sim.Options{})
	if needed.NewsP50MS > 2 || needed.Core.SlotsShare > 0.1 || slots.NewsP50MS <= 2 || slots.Core.SlotsShare != 1 {
		t.Errorf("news_p50_ms is %g and %g, and slots_share %g and %g", needed.NewsP50MS, slots.NewsP50MS, needed.Core.SlotsShare, slots.Core.SlotsShare)
	}
}

func TestFramesNotSentCountAgainstTheNewsAndFramesNotMadeDoNot(t *testing.T) {
	const road = "--mac 80211p --road rural --road-length 2000 --load bsm --warmup 0s --duration 8s --interval 4s "
	slowed, stepped := simulate(t, road+"--send-share 0.1", sim.Options{}), simulate(t, road+"--load-at 0s=0.1,4s=1", sim.Options{})
	// A frame brings its own news, and in half the cases that of the one before.
	if math.Abs(slowed.SentHz-1.05) > 0.1 || math.Abs(slowed.Timely-0.15) > 0.02 {
		t.Errorf("slowed to a tenth, sent_hz is %g and timely %g", slowed.SentHz, slowed.Timely)
	}
	low, high := stepped.Series[0], stepped.Series[1]
	if math.Abs(low.SentHz-1.05) > 0.1 || math.Abs(high.SentHz-10) > 0.3 || *low.Timely < 0.98 {
		t.Errorf("sent_hz went from %g to %g, and timely was %g", low.SentHz, high.SentHz, *low.Timely)
	}
}

func TestPlacesShowWhereTheAirIsCrowded(t *testing.T) {
	r := simulate(t, "--mac 80211p --road border --load bsm --places --warmup 0s --duration 1s", sim.Options{})
	free, queue := r.Places[2], r.Places[12]
	if free.XM != 500 || free.FarPDR < 0.95 || queue.XM != 2500 || queue.FarPDR > 0.8 || queue.DelayMS <= free.DelayMS {
		t.Errorf("the free road has %+v, and the queue %+v", free, queue)
	}
}
