package gpsd

import (
	"bytes"
	"fmt"
	"math"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// gpsfake plays a log round and round to a real gpsd, and returns that one's address.
func gpsfake(t *testing.T, log string) string {
	t.Helper()
	free := listen(t, "127.0.0.1:0")
	address := free.Addr().String()
	_, port, _ := net.SplitHostPort(address)
	free.Close()

	// It feeds gpsd over TCP (-t), since gpsd cannot open a terminal everywhere.
	cmd := exec.Command("gpsfake", "-q", "-t", "-c", "0.01", "-P", port, log)
	var said bytes.Buffer
	cmd.Stdout, cmd.Stderr = &said, &said
	cmd.Env = append(os.Environ(), "PATH="+os.Getenv("PATH")+":/usr/sbin", "TMPDIR="+t.TempDir())
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := cmd.Start(); err != nil {
		t.Fatalf("%v: install gpsd and gpsd-clients", err)
	}
	t.Cleanup(func() {
		_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL)
		if _ = cmd.Wait(); t.Failed() {
			t.Log(said.String())
		}
	})
	return address
}

func sentence(format string, args ...any) string {
	body, sum := fmt.Sprintf(format, args...), byte(0)
	for _, b := range []byte(body) {
		sum ^= b
	}
	return fmt.Sprintf("$%s*%02X\r\n", body, sum)
}

func TestRealGpsd(t *testing.T) {
	t.Parallel()
	// A drive north from 48° N, 11° W, by 0.01' each second.
	const seconds = 3000
	var log strings.Builder
	for i := range seconds {
		at, lat := noon.Add(time.Duration(i)*time.Second), fmt.Sprintf("48%07.4f,N", float64(i)/100)
		log.WriteString(sentence("GPGGA,%s,%s,01100.0000,W,1,08,0.9,545.4,M,46.9,M,,", at.Format("150405.00"), lat))
		log.WriteString(sentence("GPGSA,A,3,04,05,09,12,24,25,29,31,,,,,2.5,1.3,2.1"))
		log.WriteString(sentence("GPRMC,%s,A,%s,01100.0000,W,36.0,1.5,%s,,,A", at.Format("150405.00"), lat, at.Format("020106")))
	}
	path := filepath.Join(t.TempDir(), "drive.nmea")
	if err := os.WriteFile(path, []byte(log.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	client, fixes := run(t, Config{Address: gpsfake(t, path)})

	// The client joins in mid-drive, perhaps in mid-measurement, and gpsd has to learn the date.
	for range 3 {
		next(t, fixes)
	}
	for last, n := next(t, fixes), 0; n < 30; n++ {
		f := next(t, fixes)
		lat := 48 + f.Time.Sub(noon).Seconds()/100/60
		if f.Time.Sub(last.Time) != time.Second || math.Abs(float64(f.Lat)-lat) > 1e-7 || f.Lon != -11 ||
			math.Abs(float64(f.Speed)-18.52) > 0.01 || f.Track != 1.5 {
			t.Fatalf("after %+v came %+v", last, f)
		}
		last = f
	}
	if state := client.State(); state.Device == "" {
		t.Errorf("the receiver has no name: %+v", state)
	}
}
