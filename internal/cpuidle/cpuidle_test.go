package cpuidle

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestOnlyDeepStatesInUseAreLimited(t *testing.T) {
	root := t.TempDir()
	write := func(path, text string) {
		path = filepath.Join(root, path)
		if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	limit := func() error {
		release, err := System(root).Limit()
		release()
		return err
	}
	const states = "sys/devices/system/cpu/cpu1/cpuidle/"
	write(states+"state1/latency", "2\n")
	write(states+"state3/latency", "890\n")
	write(states+"state3/disable", "1\n")
	if err := limit(); err != nil {
		t.Errorf("with shallow states alone: %v", err)
	}
	write(states+"state2/latency", "133\n")
	if err := limit(); err == nil || !strings.Contains(err.Error(), "133µs") {
		t.Errorf("with a deep state and no device: %v", err)
	}
	write("dev/cpu_dma_latency", "")
	err := limit()
	if got, _ := os.ReadFile(filepath.Join(root, "dev/cpu_dma_latency")); err != nil || len(got) != 4 || binary.NativeEndian.Uint32(got) != 20 {
		t.Errorf("wrote %x (%v), want 20 µs", got, err)
	}
}
