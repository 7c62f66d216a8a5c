package ocb

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"cpsd/ocb/internal/dot11"
)

// The voice class has the shortest backoff. The OCB interface sends every broadcast as
// best effort, so a voice frame is injected, with a QoS header. That reaches the card's
// voice queue on two conditions. The OCB interface must be joined, because only it gives
// the queues their parameters. And it must not have the frame's source address, or
// mac80211 puts the frame in that interface's own queue, which is best effort.

// EncodeVoice is like Encode, for a frame in the voice class. That is two bytes
// longer on the air. Without Config.ShortBackoff it is the same as Encode.
func (r *Radio) EncodeVoice(buf, frame []byte) (wire []byte, socket int, err error) {
	if !r.cfg.ShortBackoff {
		return r.Encode(buf, frame)
	}
	if err := r.out.admit(frame, MaxPayload-dot11.QoSBytes); err != nil {
		return nil, -1, err
	}
	return r.out.injector.AppendVoice(buf[:0], frame), r.out.monitor.fd, nil
}

// ErrNoVoice is the error of EncodeVoiceTrial on a radio that cannot give the short backoff.
var ErrNoVoice = errors.New("the radio cannot send in the voice class")

// EncodeVoiceTrial is like EncodeVoice, and needs no Config.ShortBackoff. Without
// that, the frame goes under another source address than the card's.
func (r *Radio) EncodeVoiceTrial(buf, frame []byte) (wire []byte, socket int, err error) {
	if r.cfg.ShortBackoff {
		return r.EncodeVoice(buf, frame)
	}
	if err := r.out.admit(frame, MaxPayload-dot11.QoSBytes); err != nil {
		return nil, -1, err
	}
	state := r.state.Load()
	if state.Path != PathOCB || state.Wrapped != "" {
		return nil, -1, ErrNoVoice
	}
	spare := spareAddress(state.Address)
	return r.out.injector.AppendVoice(buf[:0], slices.Concat(frame[:6], spare[:], frame[12:])), r.out.monitor.fd, nil
}

// spareAddress returns the address that the OCB interface has while the card's own is
// on voice frames. It is a locally administered one, and on the air only in a trial.
func spareAddress(own [6]byte) [6]byte {
	const local, other = 0x02, 0x80
	own[0] = (own[0] | local) ^ other
	return own
}

// interfaceAddress returns the address that the interface must have.
func (s *State) interfaceAddress() [6]byte {
	if s.ShortBackoff {
		return spareAddress(s.Address)
	}
	return s.Address
}

// ownAddress returns the card's address, though the interface may still have the
// spare one, from our last join or from a cpsd that crashed.
func (r *Radio) ownAddress(c card) [6]byte {
	if own := r.state.Load().Address; c.Address == spareAddress(own) {
		return own
	}
	if l, err := r.host.links.LinkByIndex(c.Index); err == nil {
		if saved, ok := parseSaved(l.Attrs().Alias); ok && c.Address == spareAddress(saved.address) {
			return saved.address
		}
	}
	return c.Address
}

// refuseVoice returns why a radio that has joined cannot give the short backoff
// that is asked for, or nil. noInjection is why it cannot inject, if so.
func refuseVoice(cfg Config, path Path, noInjection string) *Problem {
	const otherwise = "set radio.short_backoff = false"
	why := cmp.Or(noInjection, "a monitor alone has no voice class")
	detail := fmt.Sprintf("%s cannot give the short backoff, because %s", cfg.Interface, why)
	switch {
	case !cfg.ShortBackoff:
	case noInjection == injectionRefused(cfg):
		return &Problem{Forbidden, detail, "take OCB-ONLY off the channel's regulatory rule, or " + otherwise}
	case noInjection != "" || path != PathOCB:
		return &Problem{Unsupported, detail, fmt.Sprintf("use an ath9k card by the send path %q, or %s", PathOCB, otherwise)}
	}
	return nil
}
