package sim

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
)

// A Span is a part of a run, written as 20s-30s.
type Span struct{ From, To time.Duration }

// MarshalText writes what UnmarshalText reads.
func (s Span) MarshalText() ([]byte, error) { return fmt.Appendf(nil, "%v-%v", s.From, s.To), nil }

// UnmarshalText reads FROM-TO.
func (s *Span) UnmarshalText(text []byte) error {
	from, to, _ := strings.Cut(string(text), "-")
	var errFrom, errTo error
	s.From, errFrom = time.ParseDuration(from)
	s.To, errTo = time.ParseDuration(to)
	if errors.Join(errFrom, errTo) != nil || s.To <= s.From {
		return fmt.Errorf("%q is no span of time: give its start and its end, such as 20s-30s", text)
	}
	return nil
}

// A Change gives a setting a new value in mid-run, written as 30s=3.0.
type Change struct {
	At    time.Duration
	Value float64
}

// MarshalText writes what UnmarshalText reads.
func (c Change) MarshalText() ([]byte, error) { return fmt.Appendf(nil, "%v=%g", c.At, c.Value), nil }

// UnmarshalText reads TIME=VALUE.
func (c *Change) UnmarshalText(text []byte) error {
	at, value, _ := strings.Cut(string(text), "=")
	var errAt, errValue error
	c.At, errAt = time.ParseDuration(at)
	c.Value, errValue = strconv.ParseFloat(value, 64)
	if errors.Join(errAt, errValue) != nil || c.At < 0 {
		return fmt.Errorf("%q is no change: give its time and the new value, such as 30s=3.0", text)
	}
	return nil
}
