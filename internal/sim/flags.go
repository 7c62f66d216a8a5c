package sim

import (
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/alecthomas/kong"
)

// FlagValues makes a kong parser read values as people write them: in decimal,
// with or without their unit. What it refuses, it respells where it can.
func FlagValues() kong.Option {
	return kong.OptionFunc(func(k *kong.Kong) error {
		return errors.Join(
			kong.KindMapper(reflect.String, mapper(readText)).Apply(k),
			kong.KindMapper(reflect.Float64, mapper(readFloat)).Apply(k),
			kong.KindMapper(reflect.Int, mapper(readWhole)).Apply(k),
			kong.KindMapper(reflect.Uint16, mapper(readWhole)).Apply(k),
			kong.KindMapper(reflect.Uint64, mapper(readWhole)).Apply(k),
			kong.TypeMapper(reflect.TypeFor[time.Duration](), mapper(readDuration)).Apply(k),
		)
	})
}

func mapper(read func(flag *kong.Value, text string, into reflect.Value) error) kong.MapperFunc {
	return func(ctx *kong.DecodeContext, into reflect.Value) error {
		token, err := ctx.Scan.PopValue("its")
		if err != nil {
			return err
		}
		return read(ctx.Value, fmt.Sprint(token.Value), into)
	}
}

// readText refuses an empty value, unless the flag has the tag "empty".
func readText(flag *kong.Value, text string, into reflect.Value) error {
	if text == "" && !flag.Tag.Has("empty") {
		return errors.New("the value is empty: is a variable unset? Give a value, or leave the flag out")
	}
	into.SetString(text)
	return nil
}

// A suffix is a unit that may follow a number, and the power of ten that it stands for.
type suffix struct {
	name     string
	exponent int
}

// suffixes are those of a setting, by the end of its name in JSON. The first is the usual one.
var suffixes = map[string][]suffix{
	"m": {{"m", 0}, {"km", 3}}, "dbm": {{"dBm", 0}}, "db": {{"dB", 0}}, "hz": {{"Hz", 0}},
	"bytes": {{"B", 0}, {"bytes", 0}}, "km": {{"/km", 0}}, "ppm": {{"ppm", 0}},
	"target": {{"%", -2}}, "share": {{"%", -2}}, "asymmetry": {{"%", -2}},
}

var (
	quantity     = regexp.MustCompile(`^([+-]?[\d.,]*\d\.?)\s*(\D*)$`)
	grouped      = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}(,\d{3})+$`)
	leadingZeros = regexp.MustCompile(`^([+-]?)[0_]+(\d)`)
	clockTime    = regexp.MustCompile(`^(\d+):(\d\d):(\d\d(?:\.\d+)?)$`)
)

// plainNumber returns a number without its unit, in the form that strconv reads.
func plainNumber(flag *kong.Value, text string) (string, error) {
	text = strings.ReplaceAll(strings.TrimSpace(text), "−", "-")
	m := quantity.FindStringSubmatch(text)
	if m == nil {
		return text, nil
	}
	number, written := m[1], m[2]
	switch {
	case grouped.MatchString(number):
		return "", fmt.Errorf("%q has a comma: write %s, or a point for a fraction", text, strings.ReplaceAll(text, ",", ""))
	case strings.Contains(number, ","):
		return "", fmt.Errorf("%q has a comma: write %s", text, strings.ReplaceAll(text, ",", "."))
	case written == "":
		return number, nil
	}
	name, _, _ := strings.Cut(flag.Tag.Get("json"), ",")
	known := suffixes[name[strings.LastIndex(name, "_")+1:]]
	for _, s := range known {
		if !strings.EqualFold(s.name, written) {
			continue
		}
		if s.exponent != 0 {
			number += "e" + strconv.Itoa(s.exponent)
		}
		return number, nil
	}
	if len(known) == 0 {
		return "", fmt.Errorf("%q has a unit, and this takes none: write %s", text, number)
	}
	return "", fmt.Errorf("%q has the wrong unit: give it in %s", text, known[0].name)
}

func readFloat(flag *kong.Value, text string, into reflect.Value) error {
	number, err := plainNumber(flag, text)
	if err != nil {
		return err
	}
	n, err := strconv.ParseFloat(number, 64)
	if err != nil {
		return fmt.Errorf("%q is no number: give one such as 0.9 or 150", text)
	}
	into.SetFloat(n)
	return nil
}

func readWhole(flag *kong.Value, text string, into reflect.Value) error {
	number, err := plainNumber(flag, text)
	if err != nil {
		return err
	}
	number = leadingZeros.ReplaceAllString(number, "$1$2") // or it would be octal
	if into.CanInt() {
		var n int64
		n, err = strconv.ParseInt(number, 0, into.Type().Bits())
		into.SetInt(n)
	} else {
		var n uint64
		n, err = strconv.ParseUint(number, 0, into.Type().Bits())
		into.SetUint(n)
	}
	if errors.Is(err, strconv.ErrRange) {
		return fmt.Errorf("%q is too large: give a smaller number", text)
	} else if err != nil {
		return fmt.Errorf("%q is no count: give a whole number such as 300", text)
	}
	return nil
}

var respellTime = strings.NewReplacer(" ", "", ",", ".", "seconds", "s", "second", "s", "secs", "s", "sec", "s",
	"minutes", "m", "minute", "m", "mins", "m", "min", "m", "hours", "h", "hour", "h")

// readDuration also takes HH:MM:SS. A flag with the tag "bare" takes a number alone, in that unit.
func readDuration(flag *kong.Value, text string, into reflect.Value) error {
	text = strings.TrimSpace(text)
	for _, form := range []string{clockTime.ReplaceAllString(text, "${1}h${2}m${3}s"), text + flag.Tag.Get("bare")} {
		if d, err := time.ParseDuration(form); err == nil {
			into.SetInt(int64(d))
			return nil
		}
	}
	advice := "such as 20s, 2.5ms or 06:00:00"
	meant := respellTime.Replace(strings.ToLower(text))
	if _, err := strconv.ParseFloat(meant, 64); err == nil {
		advice = fmt.Sprintf("%ss for seconds, or %[1]sms for milliseconds", meant)
	} else if _, err := time.ParseDuration(meant); err == nil {
		advice = meant
	} else {
		advice = "a time " + advice
	}
	return fmt.Errorf("expected duration but got %q: write %s", text, advice)
}
