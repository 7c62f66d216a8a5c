package ocb

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"cpsd/ocb/internal/nl80211"
)

// A system is the root of a host's /proc and /run.
type system string

// holder finds a program that would undo our set-up of an interface. The
// kernel does not say who uses one, so this looks at each program's files and arguments.
func (s system) holder(i nl80211.Interface) *Problem {
	// Look here and not in /run, which keeps the sockets of programs that have ended.
	sockets := readSysFile(string(s), "proc/thread-self/net/unix") + "\n"
	running := s.processes("NetworkManager", "wpa_supplicant", "hostapd")

	// Name NetworkManager first, since it starts a wpa_supplicant of its own.
	state := readSysFile(string(s), "run/NetworkManager/devices", strconv.Itoa(i.Index))
	if len(running["NetworkManager"]) > 0 && slices.Contains(strings.Fields(state), "managed=true") {
		return &Problem{Busy, "NetworkManager holds " + i.Name, fmt.Sprintf(
			"run `nmcli device set %s managed no`, and to make that last list it under unmanaged-devices in /etc/NetworkManager/conf.d", i.Name)}
	}
	for _, program := range []string{"wpa_supplicant", "hostapd"} {
		named := slices.ContainsFunc(running[program], func(args []string) bool {
			return slices.Contains(args, i.Name) || slices.Contains(args, "-i"+i.Name)
		})
		if named || strings.Contains(sockets, "run/"+program+"/"+i.Name+"\n") {
			return &Problem{Busy, program + " holds " + i.Name, "stop it, or take the interface out of its configuration"}
		}
	}
	if i.Network != "" {
		return &Problem{Busy, fmt.Sprintf("%s is in use on the network %q", i.Name, i.Network), "stop the program that joined it, or name another interface"}
	}
	return nil
}

// processes returns the arguments of each running process of the given names.
func (s system) processes(names ...string) map[string][][]string {
	found := map[string][][]string{}
	dirs, _ := filepath.Glob(filepath.Join(string(s), "proc/[0-9]*"))
	for _, dir := range dirs {
		if name := readSysFile(dir, "comm"); slices.Contains(names, name) {
			found[name] = append(found[name], strings.Split(readSysFile(dir, "cmdline"), "\x00"))
		}
	}
	return found
}

// busySibling finds another interface that is up on the radio, and so sends and
// tunes as it likes. Monitors are allowed, for capturing.
func (h *host) busySibling(c card) *Problem {
	for _, s := range c.siblings {
		if s.Type != nl80211.Monitor && h.isUp(s.Index) {
			return &Problem{Busy, fmt.Sprintf("the interface %s is up on the same radio as %s", s.Name, c.Name), fmt.Sprintf("run `ip link set %s down`", s.Name)}
		}
	}
	return nil
}

// holder finds whatever else uses the card.
func (h *host) holder(c card) *Problem {
	if p := system("/").holder(c.Interface); p != nil {
		return p
	}
	return h.busySibling(c)
}
