package cli

import (
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/format"
	"github.com/optimd/optimd/internal/render"
	"github.com/optimd/optimd/internal/wire"
	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/model"
)

var writtenFormats = []string{"mps", "qps", "lp", "opt", "json"}

func (a *app) convertCommand() *cobra.Command {
	var reader readerFlags
	var to string
	c := &cobra.Command{
		Use:   "convert MODEL [OUTPUT]",
		Short: "Write a model as MPS, LP, .opt or request JSON",
		Long: `Write a model in another format, which reads back as the same problem. The name
of OUTPUT tells the format, and .gz after it compresses. Without OUTPUT, or with -,
the model goes to standard output in the format that --to names.`,
		Example: `  optctl convert model.lp model.mps.gz
  optctl convert model.mps --to opt`,
		RunE: func(c *cobra.Command, args []string) error {
			models := min(len(args), 1)
			if c.Flags().Changed("expression") {
				models = 0
			}
			sources, err := reader.sources(c, args[:models])
			if err != nil {
				return err
			}
			if len(args) > models+1 {
				return errors.New("give one model and at most one output; see optctl convert --help")
			}
			return a.convert(sources[0], &reader, append(args[models:], "-")[0], to)
		},
	}
	c.Flags().SortFlags = false
	addChoice(c, &to, "to", "the format to write", writtenFormats...)
	reader.add(c)
	return c
}

func (a *app) convert(from source, reader *readerFlags, path, to string) error {
	if to = cmp.Or(to, format.ByExtension(path)); !slices.Contains(writtenFormats, to) {
		return fmt.Errorf("name an output that ends in .%s, or give --to", strings.Join(writtenFormats, ", ."))
	}
	if path != "-" {
		if err := a.checkOutputs([]string{from.path}, output{"the output", path}); err != nil {
			return err
		}
	}
	in, err := a.load(from, reader)
	if err != nil {
		return err
	}
	in.Notes = nil // those of reading have been printed
	write := func(w io.Writer) error {
		if to != format.JSON {
			return format.Write(w, to, in.File)
		}
		_, err := w.Write(append(render.AppendJSON(nil, plainRequest(in)), '\n'))
		return err
	}
	switch {
	case path == "-":
		err = buffered(a.stdout, write)
	case strings.HasSuffix(strings.ToLower(path), ".gz"):
		err = a.save(path, func(w io.Writer) error {
			compressed := gzip.NewWriter(w)
			return cmp.Or(write(compressed), compressed.Close())
		})
	default:
		err = a.save(path, write)
	}
	for _, note := range in.Notes {
		a.note("%s", note)
	}
	return err
}

// plainRequest states a linear or quadratic model by its matrices, which are easier
// to read and to change than a graph.
func plainRequest(in *input) *optimv1.SolveRequest {
	problem := in.request.GetProblem()
	if formulas, ok := in.Problem.(*model.NLP); ok && formulas.Objective != expr.None && problem.GetNlp().GetGraph() != nil {
		problem = wire.ProblemToProto(formulas.Narrow())
	}
	problem.Name = in.Name
	return &optimv1.SolveRequest{Problem: problem, Options: in.request.GetOptions()}
}
