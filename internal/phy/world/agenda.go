package world

import "time"

// An Agenda is a queue of events. Those of one time run in the order in which they
// were entered, which makes a run repeatable.
type Agenda struct {
	now     time.Duration
	entered uint64
	// A binary heap. container/heap would allocate for every event.
	events []event
}

type event struct {
	at    time.Duration
	order uint64
	do    func()
}

func (e *event) before(o *event) bool { return e.at < o.at || e.at == o.at && e.order < o.order }

// Now is the time of the event under way.
func (a *Agenda) Now() time.Duration { return a.now }

// At enters an event. One for a past time is entered for the present.
func (a *Agenda) At(t time.Duration, do func()) {
	a.entered++
	e := event{max(t, a.now), a.entered, do}
	a.events = append(a.events, e)
	i := len(a.events) - 1
	for parent := (i - 1) / 2; i > 0 && e.before(&a.events[parent]); parent = (i - 1) / 2 {
		a.events[i], i = a.events[parent], parent
	}
	a.events[i] = e
}

// Every enters an event for first, and for each period after it until do returns false.
func (a *Agenda) Every(first, period time.Duration, do func() bool) {
	var again func()
	again = func() {
		if do() {
			a.At(a.now+period, again)
		}
	}
	a.At(first, again)
}

// Next returns the time of the first event. There must be one.
func (a *Agenda) Next() time.Duration { return a.events[0].at }

// RunUntil runs the events that are due before t, and sets the time to t.
func (a *Agenda) RunUntil(t time.Duration) {
	for len(a.events) > 0 && a.events[0].at < t {
		e := a.pop()
		a.now = e.at
		e.do()
	}
	a.now = t
}

// RunThrough runs the events that are due up to and including t.
func (a *Agenda) RunThrough(t time.Duration) {
	a.RunUntil(t + 1)
	a.now = t
}

func (a *Agenda) pop() event {
	n := len(a.events) - 1
	first, last := a.events[0], a.events[n]
	i := 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && a.events[child+1].before(&a.events[child]) {
			child++
		}
		if !a.events[child].before(&last) {
			break
		}
		a.events[i], i = a.events[child], child
	}
	a.events[i] = last
	a.events[n] = event{}
	a.events = a.events[:n]
	return first
}
