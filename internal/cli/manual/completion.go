package manual

import (
	"fmt"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

// The completions treat every command as one of the program's own, even a subcommand.

func choices(f *kong.Flag) string { return strings.TrimSpace(strings.Join(f.EnumSlice(), " ")) }

// flagsOf returns the flags that may follow a command, those of the program included.
func flagsOf(n *kong.Node) []*kong.Flag { return slices.Concat(n.AllFlags(true)...) }

func names(nodes []*kong.Node) (all []string) {
	for _, n := range nodes {
		all = append(all, n.Name)
	}
	return all
}

// bash returns the completions for bash. They offer no words for a free value or
// an argument, so bash falls back to file names.
func bash(app *kong.Application) string {
	var cases strings.Builder
	all := commands(app.Node)
	for _, n := range append(all, app.Node) {
		command := n.Name
		if n == app.Node {
			command = ""
		}
		var flags []string
		for _, f := range flagsOf(n) {
			flags = append(flags, "--"+f.Name)
			if takesValue(f) {
				fmt.Fprintf(&cases, "\t'%s --%s '*) words='%s' ;;\n", command, f.Name, choices(f))
			}
		}
		fmt.Fprintf(&cases, "\t'%s '*' -'*) words='%s' ;;\n", command, strings.Join(flags, " "))
	}
	list := strings.Join(names(all), " ")
	return fmt.Sprintf(`_%[1]s() {
	local word command='' words='' current=$2 previous=$3
	[[ $previous != = ]] || previous=${COMP_WORDS[COMP_CWORD - 2]}
	for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
		[[ $command || ' %[2]s ' != *" $word "* ]] || command=$word
	done
	case "$command $previous $current" in
%[3]s	' '*) words='%[2]s' ;;
	esac
	mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}
complete -o default -F _%[1]s %[1]s
`, app.Name, list, cases.String())
}

// brief is the first sentence of a help text.
func brief(help string) string {
	first, _, _ := strings.Cut(help, ". ")
	return strings.TrimSuffix(strings.Join(strings.Fields(first), " "), ".")
}

var zshText = strings.NewReplacer("'", `'\''`, "[", `\[`, "]", `\]`, `\`, `\\`)

func zshFlags(n *kong.Node) (specs string) {
	for _, f := range flagsOf(n) {
		help := zshText.Replace(brief(f.Help))
		switch {
		case !takesValue(f):
			specs += fmt.Sprintf(" '--%s[%s]'", f.Name, help)
		case choices(f) != "":
			specs += fmt.Sprintf(" '--%s=[%s]: :(%s)'", f.Name, help, choices(f))
		default:
			specs += fmt.Sprintf(" '--%s=[%s]: :_files'", f.Name, help)
		}
	}
	return specs
}

func zsh(app *kong.Application) string {
	all := commands(app.Node)
	head := fmt.Sprintf("#compdef %s\nlocal context state state_descr line\ntypeset -A opt_args\n_arguments%s", app.Name, zshFlags(app.Node))
	if len(all) == 0 {
		return head + "\n"
	}
	var b strings.Builder
	fmt.Fprintf(&b, "%s '1:command:(%s)' '*:: :->command' && return\ncase $line[1] in\n", head, strings.Join(names(all), " "))
	for _, c := range all {
		fmt.Fprintf(&b, "%s) _arguments%s '*: :_files' ;;\n", c.Name, zshFlags(c))
	}
	return b.String() + "esac\n"
}

var fishText = strings.NewReplacer("'", `\'`, `\`, `\\`)

func fish(app *kong.Application) string {
	var b strings.Builder
	offer := func(words, help string) {
		fmt.Fprintf(&b, "complete -c %s %s -d '%s'\n", app.Name, words, fishText.Replace(brief(help)))
	}
	flags := func(n *kong.Node, when string) {
		for _, f := range visible(n.Flags) {
			words := when + "-l " + f.Name
			if choices(f) != "" {
				words += " -x -a '" + choices(f) + "'"
			} else if takesValue(f) {
				words += " -r"
			}
			offer(words, f.Help)
		}
	}
	flags(app.Node, "")
	for _, c := range commands(app.Node) {
		offer("-n __fish_use_subcommand -f -a "+c.Name, c.Help)
		flags(c, "-n '__fish_seen_subcommand_from "+c.Name+"' ")
	}
	return b.String()
}
