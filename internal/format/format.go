// Package format reads problems from files and writes them back.
//
// Reading has three steps: Load undoes compression, decodes text and finds the
// format; the format's own package parses; and errors gain the name of the file.
package format

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"github.com/optimd/optimd/internal/format/lp"
	"github.com/optimd/optimd/internal/format/mps"
	"github.com/optimd/optimd/internal/format/nl"
	"github.com/optimd/optimd/internal/format/opt"
	"github.com/optimd/optimd/internal/format/points"
	"github.com/optimd/optimd/internal/format/program"
	"github.com/optimd/optimd/internal/format/text"
	"github.com/optimd/optimd/solver/model"
)

// Options settles what a file leaves open. The zero value detects all that can be.
type Options struct {
	// Format is one of Names, or empty to go by the extension and then the content.
	Format string
	// Encoding names the encoding of text that has no byte-order mark.
	Encoding string
	// MaxBytes limits the input, before and after decompression. Zero means 1 GiB.
	MaxBytes int64
	// Relax treats integer variables as continuous instead of refusing them.
	Relax bool

	// Problem is what to ask of a file of points. With a Target it may be left out.
	Problem model.Kind
	Target  []float64
	// Columns chooses the coordinates by name or by number from 1: "x,y", "2-4", "2-" or "all".
	Columns string
	// Delimiter is one character, or "comma", "semicolon", "tab" or "space".
	Delimiter string
	// Decimal is "." or ",", or "point" or "comma".
	Decimal string
	// Header is "yes" or "no": whether the first row of the table names its columns.
	Header string
}

// File is a problem as it was read.
type File struct {
	Problem model.Problem
	// Name is the name that the file gives its model, if any.
	Name string
	// Notes tells the user what was assumed, dropped or renamed. It is safe to print.
	Notes []string
	// AMPL is set for an .nl file. Its WriteSolution method writes the .sol file.
	AMPL *nl.Header
}

// Solution is the content of a .sol file.
type Solution = nl.Solution

// Input is a file that is decompressed and, if it is text, decoded to UTF-8.
type Input struct {
	Path   string
	Format string // one of the constants of this package
	Data   []byte // empty if Load has already parsed the file
	Notes  []string

	onDisk   bool          // so that files beside it may belong to it
	streamed *program.File // in place of Data
}

// ReadFile reads the problem in the file at path.
func ReadFile(path string, o Options) (*File, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	return Read(f, path, o)
}

// Read reads a problem from r. The name gives the extension and heads any error.
func Read(r io.Reader, name string, o Options) (*File, error) {
	in, err := Load(r, name, o)
	if err != nil {
		return nil, err
	}
	return in.Parse(o)
}

// Load reads all of r and finds its format. A caller that takes request JSON
// looks at the format before it calls Parse.
func Load(r io.Reader, name string, o Options) (*Input, error) {
	in := &Input{Path: name}
	if err := in.load(r, o); err != nil {
		return nil, inFile(name, err)
	}
	return in, nil
}

func (in *Input) load(r io.Reader, o Options) (err error) {
	if in.Format = ByExtension(in.Path); o.Format != "" {
		if in.Format, err = Named(o.Format); err != nil {
			return err
		}
	}
	if f, isFile := r.(*os.File); isFile {
		format := in.Format
		if format == "" && o.asksForPoints() {
			format = Points
		}
		if in.onDisk, in.streamed = true, readInPieces(f, format, o); in.streamed != nil {
			in.Format = format
			return nil
		}
	}
	if in.Data, err = text.Load(r, o.MaxBytes); err != nil {
		return err
	}
	if binary := binaryFormat(in.Data); binary != "" && (o.Format == "" || in.Format == binary) {
		in.Format = binary
		return nil
	}
	if in.Format == NPY {
		return errors.New("this is not a NumPy file: it does not start with \\x93NUMPY")
	}
	var note string
	if in.Data, note, err = text.Decode(in.Data, o.Encoding); err != nil {
		return err
	}
	if note != "" {
		in.Notes = append(in.Notes, note)
	}
	if len(bytes.TrimSpace(in.Data)) == 0 {
		return errors.New("the input is empty")
	}
	if in.Format == "" {
		in.Format, err = byContent(in.text(), o)
	}
	return err
}

// text returns the data as a string, without copying.
func (in *Input) text() string { return unsafe.String(unsafe.SliceData(in.Data), len(in.Data)) }

// Parse reads the problem, with the options that Load had. The result may share memory with Data,
// which must not change.
func (in *Input) Parse(o Options) (*File, error) {
	if read := in.streamed; read != nil {
		return &File{Problem: read.Problem, Name: read.Name, Notes: read.Notes}, nil
	}
	var (
		read   *program.File
		header *nl.Header
		err    error
	)
	switch in.Format {
	case MPS:
		read, err = mps.Read(text.Plain(in.text()), o.Relax)
	case Points:
		read, err = pose(o, func() (model.Points, []string, error) { return points.ReadTable(in.text(), o.table()) })
	case NPY:
		read, err = pose(o, func() (model.Points, []string, error) { return points.ReadNPY(in.Data, o.Columns) })
	case LP:
		read, err = lp.Read(text.Plain(in.text()), o.Relax)
	case Opt:
		read, err = opt.Read(in.text())
	case NL:
		read, header, err = nl.Read(in.text(), in.namesBeside(o), o.Relax)
	default:
		err = fmt.Errorf("the format %s is not one of a model or of points", in.Format)
	}
	if err != nil {
		if len(in.Notes) > 0 { // a wrong guess at the encoding may be the cause
			err = fmt.Errorf("%w\n%s", err, strings.Join(in.Notes, "\n"))
		}
		return nil, inFile(in.Path, err)
	}
	return &File{Problem: read.Problem, Name: read.Name, Notes: slices.Concat(in.Notes, read.Notes), AMPL: header}, nil
}

// namesBeside reads the .col and .row files that go with an .nl file. Names are
// a convenience, so a file that cannot be read is only noted.
func (in *Input) namesBeside(o Options) nl.Names {
	stub, isNL := strings.CutSuffix(strings.TrimSuffix(in.Path, ".gz"), ".nl")
	if !isNL || !in.onDisk {
		return nl.Names{}
	}
	read := func(extension string) string {
		names, err := readText(stub+extension, o)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			in.Notes = append(in.Notes, fmt.Sprintf("ignored the %s file: %q", extension, err))
		}
		return string(names)
	}
	return nl.Names{Columns: read(".col"), Rows: read(".row")}
}

func readText(path string, o Options) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	data, err := text.Load(f, o.MaxBytes)
	if err == nil {
		data, _, err = text.Decode(data, o.Encoding)
	}
	return data, err
}

func inFile(name string, err error) error {
	if name == "" || name == "-" {
		name = "standard input"
	}
	for _, r := range name {
		if !strconv.IsPrint(r) {
			name = strconv.Quote(name)
			break
		}
	}
	return fmt.Errorf("%s: %w", name, err)
}
