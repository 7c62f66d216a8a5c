package report

import (
	"fmt"
	"log/slog"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"cpsd/internal/daemon/config"
	"cpsd/internal/daemon/control"
)

func TestJournalGetsPriorities(t *testing.T) {
	stderr, err := os.Stderr.Stat()
	if err != nil {
		t.Fatal(err)
	}
	stat, _ := stderr.Sys().(*syscall.Stat_t)
	t.Setenv("JOURNAL_STREAM", fmt.Sprintf("%d:%d", stat.Dev, stat.Ino))
	var text strings.Builder
	log := NewLogger(&text, config.LogText, nil)
	log.Info("well")
	log.Warn("ill\n<0>forged")
	if diff := cmp.Diff("<6>level=INFO msg=well\n<4>level=WARN msg=\"ill\\n<0>forged\"\n", text.String()); diff != "" {
		t.Error(diff)
	}
}

func TestAProblemThatComesAndGoesIsLoggedOnce(t *testing.T) {
	var text strings.Builder
	r, now := New(slog.New(slog.NewTextHandler(&text, nil))), time.Now()
	comeAndGo := func(away time.Duration) (logged int) {
		r.Report(control.Status{Time: now, Problems: []control.Problem{{Reason: "overloaded", Detail: "too much"}}})
		now = now.Add(away)
		r.Report(control.Status{Time: now})
		return strings.Count(text.String(), "too much")
	}
	got := []int{comeAndGo(lingerTime), comeAndGo(lingerTime + 1), comeAndGo(0)}
	if diff := cmp.Diff([]int{1, 1, 2}, got); diff != "" {
		t.Errorf("times logged (-want +got):\n%s", diff)
	}
}
