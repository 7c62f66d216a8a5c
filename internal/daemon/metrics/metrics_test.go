package metrics

import (
	"io"
	"net/http"
	"os/exec"
	"strings"
	"testing"

	"cpsd/internal/daemon/control"
	"cpsd/internal/daemon/control/controltest"
)

func scrapeOf(t *testing.T, status control.Status) string {
	t.Helper()
	server, err := Serve("127.0.0.1:0", func() control.Status { return status })
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	response, err := http.Get("http://" + server.listener.Addr().String() + "/metrics")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != http.StatusOK {
		t.Fatalf("%s, %v: %s", response.Status, err, text)
	}
	promtool := exec.Command("promtool", "check", "metrics")
	promtool.Stdin = strings.NewReader(string(text))
	if complaints, err := promtool.CombinedOutput(); err != nil {
		t.Errorf("promtool check metrics: %v\n%s", err, complaints)
	}
	return string(text)
}

func TestScrapeIsTheStatus(t *testing.T) {
	text := scrapeOf(t, controltest.Sample().Status)
	for _, want := range []string{
		`cpsd_state{state="sending"} 1`, `cpsd_state{state="silent"} 0`,
		`cpsd_frames_offered_total 1024`, `cpsd_frames_total{outcome="sent",reason="none"} 1000`, `cpsd_frames_queued 1`,
		`cpsd_frames_total{outcome="dropped",reason="expired"} 3`, `cpsd_frames_total{outcome="dropped",reason="silent"} 20`,
		`cpsd_frames_total{outcome="dropped",reason="queue_full"} 0`,
		`cpsd_lateness_seconds_bucket{le="0.0001"} 998`, `cpsd_lateness_seconds_count 1000`, `cpsd_queue_delay_seconds_sum 12`,
		`cpsd_links_below_target 2`, `cpsd_links{verdict="met"} 1`, `cpsd_links{verdict="unknown"} 1`,
		`cpsd_fix_age_seconds 0.08`, `cpsd_clock_error_seconds 4e-06`, `cpsd_rejected_total{reason="malformed"} 2`,
		`# TYPE go_gc_duration_seconds summary`,
	} {
		if !strings.Contains(text, "\n"+want+"\n") {
			t.Errorf("the scrape lacks %s", want)
		}
	}
}

func TestUnknownIsLeftOutAndTextStaysText(t *testing.T) {
	twice := control.Problem{Reason: "radio_missing"}
	text := scrapeOf(t, control.Status{Version: "1\"}\n\xff", Problems: []control.Problem{twice, twice}})
	if strings.Contains(text, "cpsd_fix_age") || strings.Contains(text, "cpsd_clock_error") {
		t.Error("an unknown figure is reported")
	}
	if !strings.Contains(text, `cpsd_problem{reason="radio_missing"} 1`) {
		t.Error("the problem is not reported")
	}
}

func TestListensOnlyWhereAsked(t *testing.T) {
	off, err := Serve("", nil)
	if err != nil || off.listener != nil || off.Close() != nil {
		t.Errorf("with no address: %v", err)
	}
	first, err := Serve("127.0.0.1:0", nil)
	if err != nil {
		t.Fatal(err)
	}
	defer first.Close()
	if _, err := Serve(first.listener.Addr().String(), nil); err == nil || !strings.Contains(err.Error(), "metrics.listen") {
		t.Errorf("on a port in use: %v", err)
	}
}
