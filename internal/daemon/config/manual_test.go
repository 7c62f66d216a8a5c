package config

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"cpsd/tools/manual"
)

func TestManualListsEveryKey(t *testing.T) {
	// The error for a missing value names the values that are allowed.
	allowed := regexp.MustCompile(`(?:from|choose) (.+?)(?:, in quotes.*)?$`)
	rows := manual.Rows{{"Key", "Default", "Values", "Reload"}}
	for _, s := range new(Default()).settings() {
		preset, values, reload := manual.Code(s.show()), "", ""
		if s.key == "interface" || s.key == "frequency" {
			preset = "required"
		}
		if m := allowed.FindStringSubmatch(s.set(nil).Error()); m != nil && s.key != "version" {
			values = strings.NewReplacer(`"`, "", "h0m0s", "h", "m0s", "m").Replace(m[1])
		}
		if s.reload {
			reload = "yes"
		}
		rows = append(rows, []string{manual.Code(s.key), preset, values, reload})
	}
	manual.Annotated(t, "configuration.md", "keys", "Meaning", rows)
}

func TestManualGivesTheMTU(t *testing.T) {
	slots := []string{"1ms", "1.5ms", "2ms", "2.5ms", "5ms"}
	rows := manual.Rows{append([]string{"`radio.width`", "`radio.rate`"}, slots...)}
	for _, row := range [][]string{{"10", "3"}, {"10", "6"}, {"10", "12"}, {"20", "6"}, {"20", "12"}} {
		for _, slot := range slots {
			mtu := "-"
			source := fmt.Sprintf("%sradio = {width = %s, rate = %s}\nschedule.slot = %q", minimal, row[0], row[1], slot)
			if c, err := Read("test.toml", strings.NewReader(source)); err == nil {
				mtu = strconv.Itoa(c.Timing().MTU())
			}
			row = append(row, mtu)
		}
		rows = append(rows, row)
	}
	manual.Table(t, "operating.md", "mtu", rows)
}
