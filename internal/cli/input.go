package cli

import (
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/format"
	"github.com/optimd/optimd/internal/render"
	"github.com/optimd/optimd/internal/wire"
	"github.com/optimd/optimd/solver"
	"github.com/optimd/optimd/solver/model"
)

// readerFlags say where a problem is and how to read it.
type readerFlags struct {
	options         format.Options
	text            string // of -e
	problem, target string
}

func (f *readerFlags) add(c *cobra.Command) {
	flags, o := c.Flags(), &f.options
	flags.StringVarP(&f.text, "expression", "e", "", "the `MODEL` itself, in the .opt language")
	addChoice(c, &f.problem, "problem", "the `KIND` of problem for a file of points: nearest-point or enclosing-ball", "nearest-point", "enclosing-ball")
	flags.StringVar(&f.target, "target", "", "the `POINT` to come nearest to, as 1.5,-2,0 (default: the origin)")
	flags.BoolVar(&o.Relax, "relax", false, "treat integer variables as continuous")
	flags.StringVar(&o.Format, "format", "", "the `FORMAT` of the input, if neither its name nor its content tells")
	complete(c, "format", cobra.FixedCompletions(format.Names, cobra.ShellCompDirectiveNoFileComp))
	flags.StringVar(&o.Encoding, "encoding", "", "the `ENCODING` of text, such as windows-1251")
	flags.StringVar(&o.Columns, "columns", "", "the `COLUMNS` of a point file that are coordinates: x,y or 2-4 or all")
	flags.StringVar(&o.Delimiter, "delimiter", "", "the `CHARACTER` between columns, or comma, semicolon, tab or space")
	flags.StringVar(&o.Decimal, "decimal", "", "the decimal `MARK` of a point file: point or comma")
	addChoice(c, &o.Header, "header", "whether a point file names its columns", "yes", "no")
}

// source is a file, "-" for standard input, or else the text of -e.
type source struct{ path, text string }

// sources returns the text of -e, or else the files.
func (f *readerFlags) sources(c *cobra.Command, files []string) ([]source, error) {
	if c.Flags().Changed("expression") {
		if len(files) > 0 {
			return nil, fmt.Errorf("give -e or a file, not both; quote the model so that %q is part of it", files[0])
		}
		return []source{{text: f.text}}, nil
	}
	if len(files) == 0 {
		return nil, fmt.Errorf("give a file, - for standard input, or -e 'MODEL'; see %s --help", c.CommandPath())
	}
	sources := make([]source, len(files))
	for k, path := range files {
		if sources[k].path = path; path == "" {
			return nil, errors.New("the name of a file is empty")
		}
	}
	return sources, nil
}

func (f *readerFlags) formatOptions() (format.Options, error) {
	o := f.options
	o.Problem = map[string]model.Kind{"nearest-point": model.KindNearestPoint, "enclosing-ball": model.KindEnclosingBall}[f.problem]
	if f.target == "" {
		return o, nil
	}
	for part := range strings.SplitSeq(strings.ReplaceAll(strings.Trim(f.target, "()[] "), "−", "-"), ",") {
		v, err := strconv.ParseFloat(strings.TrimSpace(part), 64)
		if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
			return o, fmt.Errorf("--target: %q is not a finite number; write a point as 1.5,-2,0", part)
		}
		o.Target = append(o.Target, v)
	}
	return o, nil
}

// input is a problem that has been read.
type input struct {
	*format.File
	request *optimv1.SolveStreamRequest
}

func (in *input) subject() *render.Subject {
	return render.NewSubject(in.request.GetProblem().GetName(), in.Problem)
}

// load reads a problem and passes on the reader's notes.
func (a *app) load(from source, flags *readerFlags) (*input, error) {
	in, err := a.read(from, flags)
	if err != nil {
		return nil, err
	}
	for _, note := range in.Notes {
		a.note("%s", note)
	}
	return in, nil
}

func (a *app) read(from source, flags *readerFlags) (*input, error) {
	o, err := flags.formatOptions()
	if err != nil {
		return nil, err
	}
	var r io.Reader = strings.NewReader(from.text)
	name, title := "-e", "model"
	if from.path != "" {
		f, err := a.open(from.path)
		if err != nil {
			return nil, err
		}
		if r, name, title = f, from.path, "standard input"; f != a.stdin {
			title = filepath.Base(from.path)
			defer func() { _ = f.Close() }()
		}
	} else if o.Format == "" {
		o.Format = format.Opt
	}
	loaded, err := format.Load(r, name, o)
	if err != nil {
		return nil, err
	}
	in := new(input)
	if loaded.Format == format.JSON {
		if in, err = parseRequest(loaded, o); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	} else {
		if in.File, err = loaded.Parse(o); err != nil {
			return nil, err
		}
		in.request = &optimv1.SolveStreamRequest{Problem: wire.ProblemToProto(in.Problem)}
	}
	if in.request.Problem.Name == "" {
		in.request.Problem.Name = strings.ToValidUTF8(title, "?")
	}
	return in, nil
}

// parseRequest reads a SolveRequest or a SolveStreamRequest.
func parseRequest(loaded *format.Input, o format.Options) (*input, error) {
	if o.Problem != 0 || o.Target != nil {
		return nil, errors.New("a request states its own problem; --problem and --target are for a file of points")
	}
	request := new(optimv1.SolveStreamRequest)
	if err := protojson.Unmarshal(loaded.Data, request); err != nil {
		return nil, fmt.Errorf("not a request: %s", jsonFault(err))
	}
	if request.GetDelivery() == optimv1.Delivery_DELIVERY_NONE { // the flags say whether anyone watches
		request.Delivery = optimv1.Delivery_DELIVERY_UNSPECIFIED
	}
	return inputOf(request, loaded.Notes)
}

// jsonFault strips the prefix of an error from protojson, whose spacing varies.
func jsonFault(err error) string {
	return strings.TrimSpace(strings.TrimPrefix(err.Error(), "proto:"))
}

// inputOf checks a request that came whole from a file.
func inputOf(request *optimv1.SolveStreamRequest, notes []string) (*input, error) {
	// Memory stays in proportion to the file, though a count alone can declare variables.
	const undescribed = 1 << 22
	p := request.GetProblem()
	if n := wire.Measure(p).Variables; n > undescribed+int64(proto.Size(p)) {
		return nil, fmt.Errorf("it declares %s but describes few of them; a count alone may declare at most %d", render.Count(n, "variable"), undescribed)
	}
	problem, err := wire.ProblemFromProto(p)
	if err == nil { // checking a result that claims nothing checks the problem alone
		_, err = solver.Verify(problem, &model.Result{}, 0)
	}
	if fault, ok := errors.AsType[*model.InputError](err); ok {
		return nil, fmt.Errorf("%s: %s", wire.FieldPath(p, fault.Field), fault.Reason)
	} else if err != nil {
		return nil, err
	}
	return &input{&format.File{Problem: problem, Name: p.GetName(), Notes: notes}, request}, nil
}
