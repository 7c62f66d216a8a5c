package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"

	"cpsd/cps"
	"cpsd/internal/daemon/config"
	"cpsd/internal/sim/drive"
	"cpsd/internal/sim/score"
	"cpsd/internal/testbed"
	"cpsd/internal/testbed/medium"
)

// A referee counts what the medium did with the broadcasts, to hold the report against.
type referee struct {
	mu sync.Mutex
	// mac is that of the drive under way.
	mac             config.MAC
	sent, delivered map[config.MAC]float64
}

func newReferee(bed *testbed.Bed, nodes []*testbed.Node) *referee {
	r := &referee{sent: map[config.MAC]float64{}, delivered: map[config.MAC]float64{}}
	byRadio := map[medium.Address]*testbed.Node{}
	for _, n := range nodes {
		byRadio[n.Address] = n
	}
	bed.Medium.Observe(func(f medium.Frame) {
		from, at := byRadio[f.Radio], f.Start.Time()
		if from == nil || f.Destination()[0]&1 == 0 || f.EtherType() == 0 || f.EtherType() == cps.EtherType {
			return
		}
		r.mu.Lock()
		defer r.mu.Unlock()
		for _, to := range nodes {
			if to != from && from.Position(at).Distance(to.Position(at)) <= linkRange {
				if r.sent[r.mac]++; f.Reached(to.Address) {
					r.delivered[r.mac]++
				}
			}
		}
	})
	return r
}

func (r *referee) begin(mac config.MAC) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.mac = mac
}

// A check sets the report's delivery within range beside the medium's own count.
type check struct {
	Report     float64 `json:"report"`
	ReportSent int     `json:"report_sent"`
	Medium     float64 `json:"medium"`
	MediumSent int     `json:"medium_sent"`
}

// checks are those of each MAC.
type checks map[config.MAC]check

func recordings(n *testbed.Node) string { return filepath.Join(n.Dir, "recordings") }

// report has cpssim make a page of the cars' recordings.
func (c column) report(page string) checks {
	args := []string{"report", "--json", "--html", page}
	for _, n := range c.nodes {
		args = append(args, recordings(n))
	}
	var complaints strings.Builder
	cmd := exec.Command("cpssim", args...)
	cmd.Stderr = &complaints
	var figures drive.Figures
	out, err := cmd.Output()
	if err == nil {
		err = json.Unmarshal(out, &figures)
	}
	if err != nil || complaints.Len() > 0 {
		c.r.Fatalf("cpssim report: %v\n%s", err, &complaints)
	}
	c.referee.mu.Lock()
	defer c.referee.mu.Unlock()
	all := checks{}
	for _, m := range figures.MACs {
		mac, sent := config.MAC(m.Name), c.referee.sent[config.MAC(m.Name)]
		all[mac] = check{score.Ratio(float64(m.InRange.Delivered), float64(m.InRange.Sent)), m.InRange.Sent, score.Ratio(c.referee.delivered[mac], sent), int(sent)}
	}
	return all
}

func (c checks) write(out io.Writer, page string) {
	fmt.Fprintf(out, "\nEach car recorded its drives, and \"cpssim report\" has made a page of them:\n  %s\n", page)
	for _, mac := range []config.MAC{config.CSMA, config.CPS} {
		fmt.Fprintf(out, "Under %-4s it finds that %.1f%% of the frames sent arrived. The medium counted %.1f%%.\n", mac, 100*c[mac].Report, 100*c[mac].Medium)
	}
}
