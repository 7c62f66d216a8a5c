package metrics

import (
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus"

	"cpsd/internal/daemon/control"
	"cpsd/internal/daemon/control/controltest"
	"cpsd/tools/manual"
)

func TestManualListsEveryMetric(t *testing.T) {
	status := controltest.Sample().Status
	status.Problems = []control.Problem{{Reason: "no_fix"}}
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector(func() control.Status { return status }))
	families, err := registry.Gather()
	if err != nil {
		t.Fatal(err)
	}
	rows := manual.Rows{{"Metric", "Type", "Meaning"}}
	for _, family := range families {
		var labels []string
		for _, label := range family.GetMetric()[0].GetLabel() {
			labels = append(labels, label.GetName())
		}
		name := family.GetName()
		if labels != nil {
			name += "{" + strings.Join(labels, ",") + "}"
		}
		rows = append(rows, []string{manual.Code(name), strings.ToLower(family.GetType().String()), family.GetHelp()})
	}
	manual.Table(t, "reference.md", "metrics", rows)
}
