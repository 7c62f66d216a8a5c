package config

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// factors says, for the unit of a key, what each unit that people type is worth.
// With none typed, the factors under "" are tried in turn.
var factors = map[string]map[string][]float64{
	"MHz":    {"": {1, 1e3, 1e-3, 1e-6}, "mhz": {1}, "m": {1}, "ghz": {1e3}, "g": {1e3}, "khz": {1e-3}, "hz": {1e-6}},
	"Mb/s":   {"": {1, 1e-3, 1e-6}, "mb/s": {1}, "mbps": {1}, "mbit/s": {1}, "mbit": {1}, "m": {1}, "kb/s": {1e-3}, "kbps": {1e-3}},
	"metres": {"": {1}, "m": {1}, "metres": {1}, "meters": {1}, "km": {1e3}, "ft": {0.3048}},
	"dBm":    {"": {1}, "dbm": {1}, "db": {1}, "mbm": {0.01}},
	"frames": {"": {1}, "frames": {1}, "packets": {1}},
	"":       {"": {1}, "x": {1}},
	ratio:    {"": {1, 0.01}, "%": {0.01}},
}

// ratio is the unit of a share, which is not shown.
const ratio = " "

var (
	quantity  = regexp.MustCompile(`^([-+]?\d*[.,]?\d+(?:e[-+]?\d+)?)\s*(\D*)$`)
	thousands = regexp.MustCompile(`^[1-9]\d{0,2}[.,]\d{3}$`)
	latLon    = regexp.MustCompile(`^[\[(]?\s*(-?\d+(?:\.\d+)?)°?\s*([ns]?)[,; ]\s*(-?\d+(?:\.\d+)?)°?\s*([ew]?)\s*[\])]?$`)
	timeUnits = map[string]string{
		"usec": "us", "microseconds": "us", "msec": "ms", "milliseconds": "ms",
		"sec": "s", "secs": "s", "second": "s", "seconds": "s", "min": "m", "minute": "m", "minutes": "m",
	}
)

// meant returns the values that the user may have meant by what they typed, as the
// file should have them. They are only ever suggested: a guess never takes effect.
func meant(key, typed string) (values []string) {
	scratch := Default()
	settings := scratch.settings()
	s := settings[slices.IndexFunc(settings, func(s setting) bool { return s.key == key })]
	if typed = strings.Trim(typed, "\"'`“”‘’„;, \t\u00a0"); typed == "" || len(typed) > maxGuessed {
		return nil
	}
	for _, guess := range s.guesses(typed) {
		if s.set(guess) == nil && !slices.Contains(values, s.show()) {
			values = append(values, s.show())
		}
	}
	return values
}

// didYouMean asks after the values that were probably meant, if there are any.
func didYouMean(key, typed string) string {
	values := meant(key, typed)
	if values == nil {
		return ""
	}
	_, name := splitKey(key)
	return "did you mean " + name + " = " + strings.Join(values, " or ") + "?"
}

// splitQuantity returns a number's readings and its unit. "5,900" has two.
func splitQuantity(typed string) (numbers []float64, units string) {
	parts := quantity.FindStringSubmatch(strings.ToLower(typed))
	if parts == nil {
		return nil, ""
	}
	n, _ := strconv.ParseFloat(strings.Replace(parts[1], ",", ".", 1), 64) // infinite at worst, which no key takes
	if strings.Contains(parts[1], ",") && thousands.MatchString(parts[1]) {
		return []float64{n, n * 1000}, parts[2]
	}
	return []float64{n}, parts[2]
}

func guessNumber(typed, units string) (guesses []value) {
	numbers, given := splitQuantity(strings.TrimSpace(strings.TrimPrefix(strings.TrimPrefix(strings.ToLower(typed), "channel"), "ch")))
	for _, n := range numbers {
		for _, factor := range factors[units][given] {
			guesses = append(guesses, math.Round(n*factor*1e6)/1e6)
		}
		if milliwatts := map[string]float64{"mw": n, "w": 1000 * n}[given]; units == "dBm" && milliwatts > 0 {
			guesses = append(guesses, math.Round(100*math.Log10(milliwatts))/10)
		}
		if units == "MHz" && given == "" && n == math.Trunc(n) {
			guesses = append(guesses, channelCentre(n))
		}
	}
	return guesses
}

// channelCentre returns the MHz of an 802.11 channel at 2.4 or 5 GHz, or no number.
func channelCentre(channel float64) float64 {
	switch {
	case channel >= 1 && channel <= 13:
		return 2407 + 5*channel
	case channel >= 32 && channel <= 184:
		return 5000 + 5*channel
	}
	return math.NaN()
}

func guessDuration(typed string) (guesses []value) {
	numbers, given := splitQuantity(typed)
	units := []string{cmp.Or(timeUnits[given], given)}
	if given == "" {
		units = []string{"us", "ms", "s"}
	}
	for _, n := range numbers {
		for _, u := range units {
			guesses = append(guesses, formatFloat(n)+u)
		}
	}
	return append(guesses, typed)
}

func guessBoolean(typed string) []value {
	switch strings.ToLower(typed) {
	case "true", "yes", "on", "1":
		return []value{true}
	case "false", "no", "off", "0":
		return []value{false}
	}
	return nil
}

// guessChoice returns the options that differ only in case, by a slip, or by an ending, as "warning" does.
func guessChoice[T ~string](typed string, options []T) (guesses []value) {
	typed = strings.ToLower(typed)
	for _, option := range options {
		if o := string(option); strings.HasPrefix(typed, o) || distance(typed, o) <= 1 {
			guesses = append(guesses, o)
		}
	}
	return guesses
}

func guessPosition(typed string) []value {
	parts := latLon.FindStringSubmatch(strings.ToLower(typed))
	if parts == nil {
		return nil
	}
	degrees := func(number, hemisphere string) float64 {
		n, _ := strconv.ParseFloat(number, 64) // the pattern has checked it
		if hemisphere == "s" || hemisphere == "w" {
			return -math.Abs(n)
		}
		return n
	}
	lat, lon := degrees(parts[1], parts[2]), degrees(parts[3], parts[4])
	if math.Abs(lat) > 90 {
		lat, lon = lon, lat
	}
	return []value{[]value{lat, lon}}
}
