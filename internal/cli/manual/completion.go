package manual

import (
	"fmt"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

func choices(f *kong.Flag) string { return strings.TrimSpace(strings.Join(f.EnumSlice(), " ")) }

// flagsOf returns the flags that may follow a command: its own, its parents', and
// those of a subcommand whose name may be left out.
func flagsOf(n *kong.Node) []*kong.Flag {
	if implied := n.DefaultCmd; implied != nil && implied.Tag.Default == "withargs" {
		return flagsOf(implied)
	}
	return slices.Concat(n.AllFlags(true)...)
}

func subcommands(n *kong.Node) []*kong.Node {
	return slices.DeleteFunc(slices.Clone(n.Children), func(c *kong.Node) bool { return c.Hidden })
}

func names(nodes []*kong.Node) string {
	var all []string
	for _, n := range nodes {
		all = append(all, n.Name)
	}
	return strings.Join(all, " ")
}

// pathOf names a command by its parents too, as in "/sweep/run". The program's is empty.
func pathOf(n *kong.Node) string {
	if n.Parent == nil {
		return ""
	}
	return pathOf(n.Parent) + "/" + n.Name
}

// grammarWords returns, for the shells' scripts, the path of every command and every flag that takes a value.
func grammarWords(app *kong.Application) (paths, valueFlags string) {
	var all, flags []string
	for _, n := range append(commands(app.Node), app.Node) {
		all = append(all, pathOf(n))
		for _, f := range flagsOf(n) {
			if takesValue(f) {
				flags = append(flags, "--"+f.Name)
			}
		}
	}
	slices.Sort(flags)
	return strings.Join(all, " "), strings.Join(slices.Compact(flags), " ")
}

// bash returns the completions for bash. They offer no words for a free value or
// an argument, so bash falls back to file names.
func bash(app *kong.Application) string {
	var cases strings.Builder
	for _, n := range append(commands(app.Node), app.Node) {
		var flags []string
		for _, f := range flagsOf(n) {
			flags = append(flags, "--"+f.Name)
			if takesValue(f) {
				fmt.Fprintf(&cases, "\t'%s --%s '*) words='%s' ;;\n", pathOf(n), f.Name, choices(f))
			}
		}
		fmt.Fprintf(&cases, "\t'%s '*' -'*) words='%s' ;;\n", pathOf(n), strings.Join(flags, " "))
		fmt.Fprintf(&cases, "\t'%s '*) words='%s' ;;\n", pathOf(n), names(subcommands(n)))
	}
	paths, valueFlags := grammarWords(app)
	return fmt.Sprintf(`_%[1]s() {
	local word before='' command='' words='' current=$2 previous=$3
	[[ $previous != = ]] || previous=${COMP_WORDS[COMP_CWORD - 2]}
	for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
		[[ ' = %[3]s ' == *" $before "* || ' %[2]s ' != *" $command/$word "* ]] || command+=/$word
		before=$word
	done
	case "$command $previous $current" in
%[4]s	esac
	mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}
complete -o default -F _%[1]s %[1]s
`, app.Name, paths, valueFlags, cases.String())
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
	return fmt.Sprintf("#compdef %s\nlocal context state state_descr line\ntypeset -A opt_args\n%s", app.Name, zshCommand(app.Node))
}

func zshCommand(n *kong.Node) string {
	head, below := "_arguments"+zshFlags(n), subcommands(n)
	switch {
	case len(below) == 0 && n.Parent == nil:
		return head + "\n"
	case len(below) == 0:
		return head + " '*: :_files'\n"
	}
	var b strings.Builder
	fmt.Fprintf(&b, "%s '1:command:(%s)' '*:: :->command' && return\ncase $line[1] in\n", head, names(below))
	for _, c := range below {
		fmt.Fprintf(&b, "%s) %s;;\n", c.Name, zshCommand(c))
	}
	return b.String() + "esac\n"
}

var fishText = strings.NewReplacer("'", `\'`, `\`, `\\`)

func fish(app *kong.Application) string {
	var b strings.Builder
	paths, valueFlags := grammarWords(app)
	fmt.Fprintf(&b, `function __%s_at
	set -l path ''
	set -l before ''
	for word in (commandline -opc)[2..-1]
		if contains -- "$path/$word" %s; and not contains -- "$before" %s
			set path "$path/$word"
		end
		set before $word
	end
	test "$path" = "$argv[1]"
end
`, app.Name, paths, valueFlags)
	for _, n := range append(commands(app.Node), app.Node) {
		offer := func(words, help string) {
			fmt.Fprintf(&b, "complete -c %[1]s -n '__%[1]s_at %s' %s -d '%s'\n", app.Name, pathOf(n), words, fishText.Replace(brief(help)))
		}
		for _, c := range subcommands(n) {
			offer("-f -a "+c.Name, c.Help)
		}
		for _, f := range flagsOf(n) {
			words := "-l " + f.Name
			if choices(f) != "" {
				words += " -x -a '" + choices(f) + "'"
			} else if takesValue(f) {
				words += " -r"
			}
			offer(words, f.Help)
		}
	}
	return b.String()
}
