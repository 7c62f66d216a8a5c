package manual

import (
	"fmt"
	"strings"

	"github.com/alecthomas/kong"

	"cpsd/internal/cli/version"
)

// pages holds what a kong grammar lacks: a program's section number, its line in
// apropos, and the sections that end its page.
var pages = map[string]struct {
	section       int
	summary, tail string
}{
	"cpsd": {8, "schedule vehicle-to-vehicle broadcast on an 802.11 OCB radio", `.SH SIGNALS
.TP
.B SIGHUP
Read the configuration again, and keep the links.
.TP
.B SIGTERM
Put the radio back as it was, and exit. The TAP device stays.
.SH EXIT STATUS
0 after a signal to stop, 64 for a wrong command line, 78 for a wrong configuration, and 1 for any other failure.
.SH FILES
.TP
.I /etc/cpsd/cpsd.toml
The configuration. Its comments describe every key.
.TP
.I /run/cpsd/control.sock
The socket for cpsctl.
`},
	"cpsctl": {1, "query and diagnose cpsd", ""},
	"cpssim": {1, "simulate CPS and its baselines on road traffic", ""},
}

func man(app *kong.Application) string {
	var b strings.Builder
	page := pages[app.Name]
	fmt.Fprintf(&b, ".TH %s %d \"\" \"cpsd %s\"\n.nh\n.ad l\n", strings.ToUpper(app.Name), page.section, roff(version.String()))
	fmt.Fprintf(&b, ".SH NAME\n%s \\- %s\n", app.Name, page.summary)
	fmt.Fprintf(&b, ".SH SYNOPSIS\n.B %s\n%s\n", app.Name, roff(strings.TrimSpace(app.Summary())))
	fmt.Fprintf(&b, ".SH DESCRIPTION\n%s\n.SH OPTIONS\n", roff(app.Help))
	options(&b, app.Node)
	for i, c := range commands(app.Node) {
		if i == 0 {
			b.WriteString(".SH COMMANDS\n")
		}
		fmt.Fprintf(&b, ".SS %s\n%s\n", roff(c.Summary()), roff(strings.TrimSpace(c.Help+"\n\n"+c.Detail)))
		options(&b, c)
	}
	b.WriteString(page.tail + ".SH SEE ALSO\n")
	for _, other := range []string{"cpsd", "cpsctl", "cpssim"} {
		if other != app.Name {
			fmt.Fprintf(&b, ".BR %s (%d),\n", other, pages[other].section)
		}
	}
	return b.String() + "and the manual in\n.IR /usr/share/doc/cpsd .\n"
}

func options(b *strings.Builder, n *kong.Node) {
	for _, p := range n.Positional {
		fmt.Fprintf(b, ".TP\n.B %s\n%s\n", roff(p.Summary()), roff(p.Help))
	}
	for _, f := range visible(n.Flags) {
		fmt.Fprintf(b, ".TP\n.B %s\n%s\n", roff(f.String()), roff(f.Help))
	}
}

var escapes = strings.NewReplacer(`\`, `\e`, "-", `\-`, `"`, `\(dq`, "'", `\(aq`, "\n\n", "\n.sp\n", "\n", " ")

// roff escapes text, so that it is not run as a request or misread as Latin-1.
func roff(text string) string {
	var b strings.Builder
	for _, r := range strings.ReplaceAll(`\&`+escapes.Replace(text), ".sp\n", ".sp\n\\&") {
		if r < 0x80 {
			b.WriteRune(r)
		} else {
			fmt.Fprintf(&b, `\[u%04X]`, r)
		}
	}
	return b.String()
}
