package solver

import (
	"slices"

	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// table has a row for each method. Of the rows with one name, the first that takes
// a problem gets it.
var table = slices.Concat(pointMethods, programMethods, nonlinearMethods, classicalMethods)

// Methods lists the methods that Options.Method can name.
func Methods() []model.Method {
	methods := make([]model.Method, len(table))
	for i := range table {
		row := &table[i]
		methods[i] = model.Method{Name: row.Name, Summary: row.Summary, Needs: row.Needs, Kinds: kindsTaken(row)}
		for _, p := range row.Parameters {
			methods[i].Parameters = append(methods[i].Parameters,
				model.Parameter{Name: p.Name, Summary: p.Summary, Default: p.Default, Choices: slices.Clone(p.Choices)})
		}
	}
	return methods
}

// kindsTaken adds to a row's kinds the narrower ones that are widened for it,
// because no other row of its name has them.
func kindsTaken(row *run.Method) []model.Kind {
	kinds := slices.Clone(row.Kinds)
	if widest := slices.Max(kinds); widest <= model.KindNLP {
		for kind := model.KindLP; kind < widest; kind++ {
			if rowFor(row.Name, kind) == nil {
				kinds = append(kinds, kind)
			}
		}
	}
	slices.Sort(kinds)
	return kinds
}

// rowFor returns the row that is handed problems of exactly this kind, or nil.
func rowFor(name string, kind model.Kind) *run.Method {
	for i := range table {
		if row := &table[i]; row.Name == name && slices.Contains(row.Kinds, kind) {
			return row
		}
	}
	return nil
}

// methodNames returns each name in the table once, if keep holds for it.
func methodNames(keep func(name string) bool) []string {
	var names []string
	for i := range table {
		if name := table[i].Name; !slices.Contains(names, name) && keep(name) {
			names = append(names, name)
		}
	}
	return names
}
