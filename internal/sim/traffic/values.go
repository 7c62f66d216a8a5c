package traffic

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"cpsd/unit"
)

// bearing brings an angle between 0 and 360.
func bearing(d unit.Degrees) unit.Degrees {
	if d >= 0 && d < 360 {
		return d
	}
	return unit.Degrees(math.Mod(math.Mod(float64(d), 360)+360, 360))
}

func parseNumber(s string) (float64, error) {
	n, err := strconv.ParseFloat(strings.TrimSpace(s), 64)
	if err != nil || math.IsNaN(n) || math.IsInf(n, 0) || strings.ContainsAny(s, "_xX") {
		return 0, fmt.Errorf("%.40q is not a finite number, such as 12.5", s)
	}
	return n, nil
}

// parseTime reads seconds, or the [[D:]HH:MM:]SS of SUMO's --human-readable-time.
func parseTime(s string) (time.Duration, error) {
	fields := strings.Split(s, ":")
	weights := []float64{86400, 3600, 60, 1}
	if len(fields) == 2 || len(fields) > len(weights) {
		return 0, fmt.Errorf("time=%.40q is neither seconds nor HH:MM:SS", s)
	}
	var seconds float64
	for i, field := range fields {
		n, err := parseNumber(field)
		if err != nil {
			return 0, fmt.Errorf("time=%w", err)
		}
		seconds += n * weights[len(weights)-len(fields)+i]
	}
	if !(math.Abs(seconds) <= maxSeconds) {
		return 0, fmt.Errorf("time=%.40q is past the limit of %g s", s, maxSeconds)
	}
	return time.Duration(math.Round(seconds*1e6)) * time.Microsecond, nil
}

var (
	sumoHeader = regexp.MustCompile(`<fcd-output\s+value=`)
	geoOption  = regexp.MustCompile(`(?i)<fcd-output\.geo\s+value=["'](true|1|yes|on|x|t)["']`)
)

// readHeader finds the units in the options that SUMO lists in its first comment.
func readHeader(comment []byte) Coordinates {
	switch {
	case geoOption.Match(comment):
		return LonLat
	case sumoHeader.Match(comment):
		return Cartesian
	}
	return Detect
}
