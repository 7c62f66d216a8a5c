package control

import (
	"bytes"
	"encoding/json"
	"io"
	"strings"
	"testing"
)

type blank struct{}

func (blank) Status() Status       { return Status{} }
func (blank) Neighbors() Neighbors { return Neighbors{} }
func (blank) Links() Links         { return Links{} }
func (blank) Slots() Slots         { return Slots{} }

func FuzzRequests(f *testing.F) {
	f.Add(`{"version":1,"query":"status"}` + "\n\n" + `{"version":1,"query":"links"}`)
	f.Add("[[[[\r\nnull\n" + `{"version":1e99}`)
	f.Fuzz(func(t *testing.T, requests string) {
		var answers bytes.Buffer
		serveConn(struct {
			io.Reader
			io.Writer
		}{strings.NewReader(requests), &answers}, blank{}, func() {})
		if got, most := bytes.Count(answers.Bytes(), []byte("\n")), strings.Count(requests, "\n")+1; got > most {
			t.Fatalf("%d answers to %d lines", got, most)
		}
		for line := range bytes.Lines(answers.Bytes()) {
			var r response[json.RawMessage]
			if err := json.Unmarshal(line, &r); err != nil || r.Version != Version || (r.Error == "") == (r.Result == nil) {
				t.Fatalf("%q: %v", line, err)
			}
		}
	})
}

func FuzzResponse(f *testing.F) {
	f.Add(reply(blank{}, []byte(`{"version":1,"query":"status"}`)))
	f.Add(errorReply(io.EOF))
	f.Fuzz(func(t *testing.T, answer []byte) {
		if _, err := readResponse[Status](bytes.NewReader(answer)); err == nil && !bytes.ContainsRune(answer, '1') {
			t.Fatalf("%q was taken, and has no version", answer)
		}
	})
}
