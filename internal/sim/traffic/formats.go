package traffic

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
)

// This file tells what a file is by its content, since names mislead.

const howToRecord = "record one with sumo --fcd-output FILE.xml"

var errUnknownFormat = errors.New("this is not XML, ns-2 mobility or CSV with columns for time, id, x and y, so not a trace: " + howToRecord)

// A wrongFile is a kind of file that is taken for a trace, and the way from it to one.
type wrongFile struct{ what, cure string }

func (w wrongFile) Error() string { return fmt.Sprintf("this is %s, not a trace: %s", w.what, w.cure) }

const (
	saveAsCSV   = "save the sheet as CSV"
	fromNetwork = "add routes, and record one with sumo -n NETWORK -r ROUTES --fcd-output trace.xml"
	fromMap     = "make a network with netconvert --osm-files FILE -o NETWORK, " + fromNetwork
)

// signatures are the bytes at an offset by which binary files are known. The first match counts.
var signatures = []struct {
	offset int
	magic  string
	wrongFile
}{
	{0, "PAR1", wrongFile{"a Parquet file", `convert it with python3 -c "import pandas; pandas.read_parquet('FILE').to_csv('trace.csv', index=False)", or ` + howToRecord}},
	{30, "[Content_Types].xml", wrongFile{"an Office file (a zip archive)", saveAsCSV}},
	{30, "mimetypeapplication/vnd.oasis", wrongFile{"an OpenDocument file (a zip archive)", saveAsCSV}},
	{0, "\xd0\xcf\x11\xe0", wrongFile{"an Office file", saveAsCSV}},
	{0, "PK\x03\x04", wrongFile{"a zip archive", "unpack it with unzip FILE, and name the trace in it"}},
	{0, "PK\x05\x06", wrongFile{"an empty zip archive", howToRecord}},
	{257, "ustar", wrongFile{"a tar archive", "unpack it with tar -xf FILE, and name the trace in it"}},
	{0, "7z\xbc\xaf", wrongFile{"a 7-Zip archive", "unpack it with 7z x FILE, and name the trace in it"}},
	{0, "Rar!\x1a", wrongFile{"a RAR archive", "unpack it with unrar x FILE, and name the trace in it"}},
	{4, "1AY&SY", wrongFile{"a bzip2 file", "unpack it with bunzip2 -k FILE"}},
	{0, "\xfd7zXZ", wrongFile{"an xz file", "unpack it with unxz -k FILE"}},
	{0, "\x28\xb5\x2f\xfd", wrongFile{"a Zstandard file", "unpack it with unzstd FILE"}},
	{0, "\x1f\x8b", wrongFile{"a file that was gzipped twice", "unpack it once with gunzip -c FILE >trace.gz"}},
	{6, "OSMHeader", wrongFile{"an OpenStreetMap map in PBF", "convert it with osmium cat FILE -o map.osm, " + fromMap}},
	{0, "version https://git-lfs", wrongFile{"a Git LFS pointer", "fetch the file with git lfs pull"}},
}

func checkSignature(in *bufio.Reader) error {
	head, _ := in.Peek(signatureBytes) // a fault shows at the next read
	for _, s := range signatures {
		if bytes.HasPrefix(head[min(s.offset, len(head)):], []byte(s.magic)) {
			return s.wrongFile
		}
	}
	return nil
}

// wrongRoots are SUMO's other XML files, by their root element.
var wrongRoots = map[string]wrongFile{
	"net":        {"a SUMO network", fromNetwork},
	"routes":     {"a SUMO route file", "record one with sumo -n NETWORK -r FILE --fcd-output trace.xml"},
	"trips":      {"a SUMO file of trips", "record one with sumo -n NETWORK -r FILE --fcd-output trace.xml"},
	"additional": {"a SUMO additional file", "record one with sumo -n NETWORK -r ROUTES -a FILE --fcd-output trace.xml"},
	"osm":        {"an OpenStreetMap map", fromMap},
	"tripinfos":  {"SUMO's summary of trips", howToRecord},
	"netstate":   {"SUMO's raw dump, which has no x and y", howToRecord},
	"launch":     {"a Veins launch file", "give the .sumocfg that it names to --sumo"},
	"html":       {"a web page", "download the raw file"},
}

func wrongRoot(name string) error {
	if w, known := wrongRoots[name]; known {
		return wrongFile{fmt.Sprintf("<%s>, %s", name, w.what), w.cure}
	}
	return wrongFile{fmt.Sprintf("<%.40s>", name), "a trace is <fcd-export>; " + howToRecord}
}

var ns2Command = regexp.MustCompile(`(?m)^\s*\$(node_\(|ns_\s)`)

// newParser returns the parser for the file's format.
func newParser(name string, r io.Reader) (parser, error) {
	text, err := decode(r)
	if err != nil {
		return nil, err
	}
	in := bufio.NewReaderSize(text, headBytes)
	// XML is told by its first letter, so that a pipe is not waited for.
	for n := 1; ; n++ {
		head, _ := in.Peek(n) // the parser meets the fault again, and explains it
		if len(head) < n || head[n-1] == '<' {
			return newFCDParser(name, in), nil
		} else if head[n-1] > ' ' {
			break
		}
	}
	head, err := in.Peek(headBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, explainRead(err)
	}
	if ns2Command.Match(head) {
		return newNS2Parser(name, in), nil
	}
	return newCSVParser(name, in, string(head))
}

// checkConfiguration refuses a file that is known not to be a SUMO configuration.
// SUMO itself takes any XML for one, and then ends without a word.
func checkConfiguration(path string) error {
	if info, err := os.Stat(path); err != nil {
		return fmt.Errorf("cannot read the SUMO configuration: %w", err)
	} else if !info.Mode().IsRegular() {
		return fmt.Errorf("%s is no plain file: name a .sumocfg", path)
	}
	f, err := os.Open(path)
	if err != nil {
		return fmt.Errorf("cannot read the SUMO configuration: %w", err)
	}
	defer f.Close()
	const cure = "make one with sumo -n NETWORK -r ROUTES --save-configuration FILE.sumocfg"
	p, err := newParser(path, f)
	root := fcdRoot // of a trace in any format
	if fcd, isXML := p.(*fcdParser); isXML {
		root = fcd.rootName()
	}
	w, wrong := errors.AsType[wrongFile](err)
	if err == nil {
		w, wrong = wrongRoots[root]
	}
	switch {
	case wrong:
		return fmt.Errorf("%s is %s, not a SUMO configuration: %s", path, w.what, cure)
	case err != nil || root == "":
		return fmt.Errorf("%s is not XML, so not a SUMO configuration: %s", path, cure)
	case root == fcdRoot:
		return fmt.Errorf("%s is a trace, not a SUMO configuration: give it to --trace", path)
	}
	return nil
}
