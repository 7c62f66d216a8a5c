package testbed

import (
	"fmt"
	"math"

	"cpsd/unit"
)

// NMEA returns the fix as the two NMEA 0183 sentences that every receiver sends.
func (f Fix) NMEA() []byte {
	clock, date := f.Time.UTC().Format("150405.00"), f.Time.UTC().Format("020106")
	if f.Lost {
		return append(sentence("GPGGA,%s,,,,,0,00,99.9,,M,,M,,", clock), sentence("GPRMC,%s,V,,,,,,,%s,,,N", clock, date)...)
	}
	const knot = 1852.0 / 3600 // m/s
	position := angle(f.Position.Lat, 2, "NS") + "," + angle(f.Position.Lon, 3, "EW")
	return append(
		sentence("GPGGA,%s,%s,1,09,0.9,190.0,M,-34.0,M,,", clock, position),
		sentence("GPRMC,%s,A,%s,%.2f,%.1f,%s,,,A", clock, position, f.Speed/knot, f.Track, date)...)
}

// angle writes degrees, in so many digits, then minutes and the hemisphere.
func angle(a unit.Degrees, digits int, hemispheres string) string {
	hemisphere := hemispheres[0]
	if a < 0 {
		hemisphere = hemispheres[1]
	}
	// Rounded before it is split, or 59.999999 minutes would print as 60.
	const perMinute = 100_000
	n := int(math.Round(math.Abs(float64(a)) * 60 * perMinute))
	return fmt.Sprintf("%0*d%02d.%05d,%c", digits, n/(60*perMinute), n/perMinute%60, n%perMinute, hemisphere)
}

func sentence(format string, args ...any) []byte {
	body := fmt.Sprintf(format, args...)
	var sum byte
	for i := range len(body) {
		sum ^= body[i]
	}
	return fmt.Appendf(nil, "$%s*%02X\r\n", body, sum)
}
