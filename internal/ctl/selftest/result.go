package selftest

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"cpsd/internal/ctl/doctor"
	"cpsd/tdma"
	"cpsd/unit"
)

// A Result is what one card did, and what it heard of the other.
type Result struct {
	Interface string `json:"interface"`
	// Sent counts our frames that were written to the card, and Skipped those that were too late for it.
	Sent    int `json:"sent"`
	Skipped int `json:"skipped"`

	Peer      string   `json:"peer"`
	Broadcast Delivery `json:"broadcast"`
	Unicast   Delivery `json:"unicast"`
	// Signal is the median, or zero if the driver does not report it.
	Signal  unit.DBm `json:"signal_dbm"`
	Arrival Arrival  `json:"arrival"`
	Backoff Backoff  `json:"backoff"`

	Agreement Agreement `json:"agreement"`

	Checks []doctor.Finding `json:"checks"`

	samples []sample
	// unheard says that the other card never heard us.
	unheard bool
	// overTheAir says that the slots were by the time that the cards had agreed on.
	overTheAir bool
}

// Delivery counts the other card's broadcasts, or its unicasts.
type Delivery struct {
	Sent     int         `json:"sent"`
	Received int         `json:"received"`
	Rates    []unit.Mbps `json:"rates_mbps"`
}

// Arrival is when the other card's frames ended, in microseconds from the
// starts of their slots. It includes the difference between the two clocks.
type Arrival struct {
	P1     int64 `json:"p1_us"`
	Median int64 `json:"median_us"`
	P99    int64 `json:"p99_us"`
	// InSlot is the share that both began and ended in their slots.
	InSlot float64 `json:"in_slot"`
	// ByCard says that the times are from the card's stamps, and not from when the host saw the frames.
	ByCard bool `json:"by_card"`
}

func (r *Result) addCheck(status doctor.Status, check, cure, format string, args ...any) {
	if status == doctor.OK {
		cure = ""
	}
	r.Checks = append(r.Checks, doctor.Finding{Status: status, Check: check, Detail: fmt.Sprintf(format, args...), Cure: cure})
}

func unless(ok bool, status doctor.Status) doctor.Status {
	if ok {
		return doctor.OK
	}
	return status
}

func (r *Result) grade(timing tdma.Timing, target float64) {
	r.addCheck(unless(float64(r.Skipped) <= maxMissedShare*float64(r.Sent+r.Skipped), doctor.Warn), "sending",
		"this machine wakes late; see `cpsctl doctor`, or use longer slots",
		"%s took %d frames of %d bytes, and %d more missed their slots", r.Interface, r.Sent, timing.MTU(), r.Skipped)
	if r.unheard {
		r.addCheck(doctor.Fail, "broadcast", "this card does not send, or that one does not receive; try a third", "%s hears %s, which does not hear it", r.Interface, r.Peer)
		return
	}
	r.gradeDelivery("broadcast", r.Broadcast, timing.Rate, target)
	r.gradeDelivery("unicast", r.Unicast, timing.Rate, target)
	if len(r.samples) > 0 {
		r.gradeAgreement()
		r.gradeTiming(timing)
		r.gradeBackoff(timing)
	}
}

func (r *Result) gradeDelivery(kind string, d Delivery, rate unit.Mbps, target float64) {
	r.addCheck(unless(d.Sent > 0 && float64(d.Received) >= target*float64(d.Sent), doctor.Fail), kind,
		"put the cards 1 to 10 m apart with their antennas on, on a channel that nobody else uses",
		"%s got %d of %d %ss from %s", r.Interface, d.Received, d.Sent, kind, r.Peer)
	switch {
	case d.Received == 0:
	case len(d.Rates) == 0:
		r.addCheck(doctor.Warn, "rate", "capture them with another card", "the driver of %s does not report the rate of %ss", r.Interface, kind)
	case slices.Equal(d.Rates, []unit.Mbps{rate}):
		r.addCheck(doctor.OK, "rate", "", "%ss came at %g Mb/s, as set", kind, rate)
	default:
		r.addCheck(doctor.Fail, "rate", "set the same rate on both; if it is, the other card ignores it, so set the one that it uses",
			"%ss came at %s Mb/s, not at %g", kind, strings.ReplaceAll(strings.Trim(fmt.Sprint(d.Rates), "[]"), " ", " and "), rate)
	}
}

func (r *Result) gradeTiming(timing tdma.Timing) {
	airtime, n := timing.Airtime(timing.MTU()), len(r.samples)
	byCard, clock := useCardStamps(r.samples), "the host's clock, as the card gives no stamps"
	if byCard {
		clock = "the card's stamps"
	}
	if r.overTheAir {
		removeDrift(r.samples, timing.Access()/2+airtime)
		clock += ", with the clocks' drift taken out"
	}
	ends, signals, inside := make([]time.Duration, n), make([]unit.DBm, n), 0
	for i, s := range r.samples {
		ends[i], signals[i] = s.end, s.signal
		if s.end >= airtime && s.end <= timing.Slot {
			inside++
		}
	}
	slices.Sort(ends)
	slices.Sort(signals)
	low, median, high := ends[n/100], ends[n/2], ends[n-1-n/100]
	r.Signal, r.Arrival = signals[n/2], Arrival{low.Microseconds(), median.Microseconds(), high.Microseconds(), float64(inside) / float64(n), byCard}
	if r.Signal != 0 {
		r.addCheck(doctor.OK, "signal", "", "frames came at %g dBm", r.Signal)
	}

	cure := "a card or its driver delays frames unevenly, or the channel is busy; try another channel, or longer slots"
	if spare := timing.Slot - airtime; high-low <= spare {
		off := median - (airtime + spare/2)
		cure = fmt.Sprintf("they are steady, but %v off: the clocks differ (see `chronyc tracking`), or a driver adds that delay", off.Round(10*time.Microsecond))
	}
	r.addCheck(unless(r.Arrival.InSlot >= 1-maxMissedShare, doctor.Fail), "slots", cure,
		"%.1f%% of frames lay within their %d µs slots, ending %d to %d µs in (1st to 99th percentile), by %s",
		100*r.Arrival.InSlot, timing.Slot.Microseconds(), r.Arrival.P1, r.Arrival.P99, clock)
}
