package manual_test

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"cpsd/internal/cli/manual"
)

type grammar struct {
	Socket string `help:"It's a [path]. Not this."`
	Run    struct {
		MAC    string `enum:"cps,dcc" default:"cps" help:".so /etc/passwd"`
		JSON   bool   `help:"Within 5 µs."`
		Secret bool   `hidden:""`
		File   string `arg:"" optional:"" help:"The trace."`
	} `cmd:"" help:"Run it."`
	Rest struct{} `cmd:"" help:"Do not."`
}

func generate(t *testing.T, args ...string) (text string, exited bool) {
	t.Helper()
	var out strings.Builder
	parser := kong.Must(new(grammar), kong.Name("cpssim"), manual.Option(), kong.Writers(&out, &out), kong.Exit(func(int) { exited = true }))
	if _, err := parser.Parse(args); err != nil && !exited {
		return err.Error(), false
	}
	return out.String(), exited
}

func TestOnlyTheFlagGenerates(t *testing.T) {
	if text, exited := generate(t, "run"); exited || text != "" {
		t.Errorf("a plain command printed %q", text)
	}
	if text, exited := generate(t, "run", "--generate=csh"); exited || !strings.Contains(text, "fish") {
		t.Errorf("an unknown shell gave %q", text)
	}
}

func TestEveryFormatHasTheVisibleGrammar(t *testing.T) {
	for format, words := range map[string][]string{
		"man":  {".TH CPSSIM 1", `\-\-json`, "\n\\&.so /etc/passwd", `5 \[u00B5]s`, "The trace.", "Do not."},
		"zsh":  {`'--socket=[It'\''s a \[path\]]: :_files'`, "(run rest)", ":(cps dcc)"},
		"fish": {`-l socket -r -d 'It\'s a [path]'`, "-a rest", "-l mac -x -a 'cps dcc'"},
	} {
		text, _ := generate(t, "--generate", format)
		for _, word := range words {
			if !strings.Contains(text, word) || strings.Contains(text, "secret") {
				t.Errorf("%s lacks %q, or shows a hidden flag:\n%s", format, word, text)
			}
		}
	}
}

func TestBashCompletes(t *testing.T) {
	script, _ := generate(t, "--generate=bash")
	bashOffers(t, script, map[string]string{
		"": "run rest", "ru": "run", "--so": "--socket", "--socket ": "", "--socket x re": "rest",
		"run --j": "--json", "run --mac ": "cps dcc", "run --mac = d": "dcc", "run ": "", "rest --": "--help --socket",
		"--socket run re": "rest",
	})
}

func TestSubcommandsCompleteOnlyUnderTheirParent(t *testing.T) {
	var nested struct {
		Run   struct{ Air bool } `cmd:""`
		Sweep struct {
			Run   struct{ Vary string } `cmd:"" default:"withargs"`
			Merge struct{ From string } `cmd:""`
		} `cmd:""`
	}
	script := func(shell string) string {
		var out strings.Builder
		parser := kong.Must(&nested, kong.Name("cpssim"), manual.Option(), kong.Writers(&out, &out), kong.Exit(func(int) {}))
		_, _ = parser.Parse([]string{"--generate=" + shell}) // with no real exit, it goes on to miss a command
		return out.String()
	}
	bashOffers(t, script("bash"), map[string]string{
		"": "run sweep", "sweep ": "run merge", "sweep --va": "--vary", "sweep run --va": "--vary", "run --va": "",
		"sweep run --a": "", "sweep merge --": "--help --from", "sweep --vary merge --va": "--vary",
	})
	for shell, words := range map[string][]string{
		"zsh":  {"(run sweep)", "'--vary=[]: :_files' '1:command:(run merge)'"},
		"fish": {"_at /sweep' -f -a merge", "_at /sweep' -l vary", "_at /sweep/run' -l vary"},
	} {
		for _, word := range words {
			if text := script(shell); !strings.Contains(text, word) {
				t.Errorf("%s lacks %q:\n%s", shell, word, text)
			}
		}
	}
}

func bashOffers(t *testing.T, script string, offers map[string]string) {
	t.Helper()
	const press = `COMP_WORDS=(cpssim "$@") COMP_CWORD=$#; _cpssim cpssim "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo -n "${COMPREPLY[*]}"`
	for line, want := range offers {
		got, err := exec.Command("bash", append([]string{"-c", script + press, "bash"}, strings.Split(line, " ")...)...).CombinedOutput()
		if err != nil || string(got) != want {
			t.Errorf("after %q bash offers %q (%v), want %q", line, got, err, want)
		}
	}
}

func TestManPageHasSubcommands(t *testing.T) {
	var nested struct {
		Sweep struct {
			Merge struct{} `cmd:"" help:"Gather results."`
		} `cmd:""`
	}
	var out strings.Builder
	parser := kong.Must(&nested, kong.Name("cpssim"), manual.Option(), kong.Writers(&out, &out), kong.Exit(func(int) {}))
	_, _ = parser.Parse([]string{"--generate=man"}) // with no real exit, it goes on to miss a command
	if !strings.Contains(out.String(), "sweep merge") {
		t.Errorf("no subcommand in:\n%s", out.String())
	}
}
