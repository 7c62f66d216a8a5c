package manual

import (
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

// Commands returns a table of a program's commands.
func Commands(program *kong.Application) Rows {
	rows := Rows{{"Command", "Meaning"}}
	for _, command := range program.Leaves(true) {
		usage, help := path(command), command.Help
		for _, argument := range command.Positional {
			usage += " " + argument.Summary()
			help += " " + Code(argument.Name) + ": " + argument.Help
		}
		rows = append(rows, []string{Code(usage), help})
	}
	return rows
}

// Flags returns a table of a program's flags, but for --help and --version.
// A flag that several commands share stands once, in a group under their names.
func Flags(program *kong.Application) Rows {
	type flag struct{ usage, help string }
	var flags []flag
	commands := map[flag][]string{}
	for _, command := range append([]*kong.Node{program.Node}, program.Leaves(true)...) {
		for _, f := range command.Flags {
			if f.Hidden || f.Name == "help" || f.Name == "version" {
				continue
			}
			key := flag{usage(f), f.Help}
			if commands[key] == nil {
				flags = append(flags, key)
			}
			commands[key] = append(commands[key], path(command))
		}
	}

	var groups []string
	rowsOf := map[string]Rows{}
	for _, f := range flags {
		group, label := strings.Join(slices.Compact(commands[f]), ", "), ""
		if rowsOf[group] == nil {
			groups, label = append(groups, group), group
		}
		rowsOf[group] = append(rowsOf[group], []string{label, Code(f.usage), f.help})
	}
	rows := Rows{{"Of", "Flag", "Meaning"}}
	for _, group := range groups {
		rows = append(rows, rowsOf[group]...)
	}
	return rows
}

// path returns the words that choose a command, or the program's name.
func path(command *kong.Node) string {
	if command.Parent == nil || command.Parent.Parent == nil {
		return command.Name
	}
	return path(command.Parent) + " " + command.Name
}

// usage writes a flag with its default value, or else its placeholder.
func usage(f *kong.Flag) string {
	text := "--" + f.Name
	switch {
	case f.IsBool():
	case f.Default != "":
		text += "=" + f.Default
	default:
		text += "=" + f.FormatPlaceHolder()
	}
	if len(f.Envs) > 0 {
		text += " ($" + strings.Join(f.Envs, ", $") + ")"
	}
	return text
}
