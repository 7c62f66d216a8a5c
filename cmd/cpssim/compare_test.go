package main

import (
	"context"
	"os"
	"strings"
	"testing"

	"github.com/alecthomas/kong"
)

func runCompare(ctx context.Context, flags string) error {
	parser := kong.Must(new(commands), kong.Vars{"version": ""}, kong.BindTo(ctx, (*context.Context)(nil)))
	line, err := parser.Parse(strings.Fields("compare --warmup 0s --duration 1s " + flags))
	if err != nil {
		return err
	}
	return line.Run()
}

func TestCompareWritesTheSameFilesOnAnyNumberOfCores(t *testing.T) {
	var first []string
	for _, jobs := range []string{"1", "4"} {
		t.Chdir(t.TempDir())
		if err := runCompare(t.Context(), "--road-length 200 --macs onama,80211p,dcc --csv f.csv --svg plots --jobs "+jobs); err != nil {
			t.Fatal(err)
		}
		for i, name := range []string{"cpssim-report.html", "f.csv", "plots/gaps.svg"} {
			content, err := os.ReadFile(name)
			if first = append(first, string(content)); err != nil || first[i] != string(content) || !strings.Contains(first[i], "cps (onama)") {
				t.Errorf("%s with %s at once differs or lacks a MAC: %v", name, jobs, err)
			}
		}
	}
}

func TestCompareRefusesAndLosesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	const precious = "<fcd-export>"
	if err := os.WriteFile("kept", []byte(precious), 0o600); err != nil {
		t.Fatal(err)
	}
	for flags, want := range map[string]string{
		"--mac dcc":                           "--macs",
		"--macs dcc,aloha":                    `"aloha"`,
		"--macs dcc --trace kept --csv kept":  "traffic to be read",
		"--macs dcc --html kept --csv ./kept": "same file",
		"--macs dcc --html lost/report.html":  "make the directory lost",
		"--macs dcc --trace /dev/null":        "no plain file",
	} {
		if err := runCompare(t.Context(), flags); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", flags, err, want)
		}
	}
	if content, err := os.ReadFile("kept"); err != nil || string(content) != precious {
		t.Errorf("the file now holds %q, %v", content, err)
	}
}
