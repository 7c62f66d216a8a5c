package config

import (
	"errors"
	"fmt"
	"log/slog"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"cpsd/cps"
	"cpsd/unit"
)

// A value is what the TOML decoder makes of the right-hand side of a line: a
// string, an int64, a float64, a bool, a slice of values, or something we have no use for.
type value = any

// A field is a variable that can be read from TOML and written as TOML.
type field interface {
	// set stores a value. Its error says what to write instead.
	set(v value) error
	// guesses returns what a value that was refused may stand for. Not all need be valid.
	guesses(typed string) []value
	show() string
	copyFrom(same field)
}

type variable[T any] struct {
	at     *T
	parse  func(value) (T, error)
	format func(T) string
	guess  func(typed string) []value
}

func (f variable[T]) guesses(typed string) []value { return f.guess(typed) }

func (f variable[T]) set(v value) error {
	parsed, err := f.parse(v)
	if err == nil {
		*f.at = parsed
	}
	return err
}

func (f variable[T]) show() string { return f.format(*f.at) }

func (f variable[T]) copyFrom(same field) { *f.at = *same.(variable[T]).at }

func asFloat(v value) (float64, bool) {
	if i, ok := v.(int64); ok {
		return float64(i), true
	}
	f, ok := v.(float64)
	return f, ok
}

func formatFloat[T ~float64 | ~int](v T) string { return strconv.FormatFloat(float64(v), 'f', -1, 64) }

func number[T ~float64](at *T, low, high T, units string) field {
	return numeric(at, low, high, units, "a number")
}

func integer[T ~int](at *T, low, high T, units string) field {
	return numeric(at, low, high, units, "a whole number")
}

func numeric[T ~float64 | ~int](at *T, low, high T, units, kind string) field {
	return variable[T]{at, func(v value) (T, error) {
		// The last test refuses a fraction where T is an integer.
		if f, ok := asFloat(v); ok && f >= float64(low) && f <= float64(high) && float64(T(f)) == f {
			return T(f), nil
		}
		cure := strings.TrimSpace(fmt.Sprintf("give %s from %s to %s %s", kind, formatFloat(low), formatFloat(high), units))
		if _, quoted := v.(string); quoted {
			cure += ", with no quotes and no unit"
		}
		return 0, errors.New(cure)
	}, formatFloat[T], func(typed string) []value { return guessNumber(typed, units) }}
}

func boolean(at *bool) field {
	return variable[bool]{at, func(v value) (bool, error) {
		if b, ok := v.(bool); ok {
			return b, nil
		}
		return false, errors.New("give true or false, with no quotes")
	}, strconv.FormatBool, guessBoolean}
}

func text(at *string, check func(string) error) field {
	return variable[string]{at, func(v value) (string, error) {
		s, ok := v.(string)
		switch {
		case !ok:
			return "", errors.New("give text in double quotes")
		case strings.ContainsFunc(s, func(r rune) bool { return !strconv.IsPrint(r) }):
			return "", errors.New("take out the characters that cannot be printed")
		}
		return s, check(s)
	}, strconv.Quote, func(typed string) []value { return []value{typed} }}
}

// address is a field for HOST:PORT. What a user leaves out is guessed from the example.
func address(at *string, check func(string) error, example string) field {
	f := text(at, check).(variable[string])
	host, port, _ := strings.Cut(example, ":")
	f.guess = func(typed string) []value {
		typed = strings.TrimPrefix(strings.TrimPrefix(typed, "http://"), "tcp://")
		if _, err := strconv.Atoi(typed); err == nil {
			return []value{host + ":" + typed}
		}
		return []value{typed, typed + ":" + port}
	}
	return f
}

// frequency is a field for a channel's centre, or for zero where that is the lowest value.
func frequency(at *unit.MHz, low unit.MHz) field {
	f := integer(at, low, maxFrequency, "MHz").(variable[unit.MHz])
	parse := f.parse
	f.parse = func(v value) (unit.MHz, error) {
		mhz, err := parse(v)
		if err == nil && mhz != 0 && mhz < minFrequency {
			return 0, fmt.Errorf("give a whole number from %d to %d MHz", minFrequency, maxFrequency)
		}
		return mhz, err
	}
	return f
}

func choice[T ~string](at *T, options ...T) field {
	return variable[T]{
		at, func(v value) (T, error) { return choose(v, options) }, func(v T) string { return strconv.Quote(string(v)) },
		func(typed string) []value { return guessChoice(typed, options) },
	}
}

func choose[T ~string](v value, options []T) (T, error) {
	if s, ok := v.(string); ok && slices.Contains(options, T(s)) {
		return T(s), nil
	}
	quoted := make([]string, len(options))
	for i, o := range options {
		quoted[i] = strconv.Quote(string(o))
	}
	last := len(quoted) - 1
	return "", fmt.Errorf("choose %s or %s", strings.Join(quoted[:last], ", "), quoted[last])
}

func level(at *slog.Level) field {
	names := []string{"debug", "info", "warn", "error"}
	return variable[slog.Level]{at, func(v value) (l slog.Level, err error) {
		name, err := choose(v, names)
		if err != nil {
			return 0, err
		}
		err = l.UnmarshalText([]byte(name))
		return l, err
	}, func(l slog.Level) string { return strconv.Quote(strings.ToLower(l.String())) },
		func(typed string) []value { return guessChoice(typed, names) }}
}

func formatDuration(d time.Duration) string {
	return strconv.Quote(strings.Replace(d.String(), "µ", "u", 1))
}

func duration(at *time.Duration, low, high time.Duration) field {
	return variable[time.Duration]{at, func(v value) (time.Duration, error) {
		s, _ := v.(string)
		d, err := time.ParseDuration(strings.ReplaceAll(s, " ", ""))
		if err != nil || d < low || d > high {
			return 0, fmt.Errorf("give a time from %s to %s, in quotes and with its unit (us, ms or s)", formatDuration(low), formatDuration(high))
		}
		return d, nil
	}, formatDuration, guessDuration}
}

func position(at **cps.Position) field {
	return variable[*cps.Position]{at, func(v value) (*cps.Position, error) {
		pair, isList := v.([]value)
		if isList && len(pair) == 0 {
			return nil, nil
		}
		if len(pair) == 2 {
			lat, isLat := asFloat(pair[0])
			lon, isLon := asFloat(pair[1])
			if isLat && isLon && math.Abs(lat) <= 90 && math.Abs(lon) <= 180 {
				return &cps.Position{Lat: unit.Degrees(lat), Lon: unit.Degrees(lon)}, nil
			}
		}
		return nil, errors.New("give [latitude, longitude] in degrees, within ±90 and ±180, such as [48.1374, 11.5755]")
	}, func(p *cps.Position) string {
		if p == nil {
			return "[]"
		}
		return "[" + formatFloat(p.Lat) + ", " + formatFloat(p.Lon) + "]"
	}, guessPosition}
}
