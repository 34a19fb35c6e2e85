package main

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// problem is a file, with its right answer if that is known.
type problem struct {
	path string
	// name and extension leave out any ".gz".
	name, extension string
	reference       *outcome
}

var extensions = []string{".mps", ".qps", ".lp", ".nl"}

// listProblems returns the problems in folder, or those of them that only names.
func listProblems(folder, only string) ([]problem, error) {
	files, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	references, err := readReferences(filepath.Join(folder, "reference.tsv"))
	if err != nil {
		return nil, err
	}
	var problems []problem
	for _, file := range files {
		plain := strings.TrimSuffix(file.Name(), ".gz")
		extension := filepath.Ext(plain)
		name := strings.TrimSuffix(plain, extension)
		if slices.Contains(extensions, extension) && (only == "" || slices.Contains(strings.Split(only, ","), name)) {
			problems = append(problems, problem{filepath.Join(folder, file.Name()), name, extension, references[file.Name()]})
		}
	}
	if len(problems) == 0 {
		return nil, fmt.Errorf("no file of %s was chosen; it takes %s", folder, strings.Join(extensions, ", "))
	}
	return problems, nil
}

// readReferences returns the known answers by file name. The table may be absent.
func readReferences(path string) (map[string]*outcome, error) {
	references := map[string]*outcome{}
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return references, nil
	} else if err != nil {
		return nil, err
	}
	reader := csv.NewReader(strings.NewReader(string(data)))
	reader.Comma, reader.LazyQuotes, reader.FieldsPerRecord = '\t', true, -1
	table, err := reader.ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for k := 1; k < len(table); k++ {
		cell := func(column string) string {
			if at := slices.Index(table[0], column); at >= 0 && at < len(table[k]) {
				return table[k][at]
			}
			return ""
		}
		reference := &outcome{Status: cell("status")}
		if reference.Status == optimal {
			if reference.Objective, err = strconv.ParseFloat(cell("objective"), 64); err != nil {
				return nil, fmt.Errorf("%s, line %d: %w", path, k+1, err)
			}
		}
		if reference.claims() {
			references[cell("name")] = reference
		}
	}
	return references, nil
}

// verdict is how an outcome stands beside the reference.
type verdict string

const (
	solved   verdict = ""
	unsolved verdict = "unsolved"
	wrong    verdict = "WRONG"
)

// The relative errors allowed in an objective.
const (
	convexTolerance = 1e-6
	localTolerance  = 1e-5
)

func (p *problem) judge(got outcome) verdict {
	want := p.reference
	switch {
	case !got.claims():
		return unsolved
	case want == nil:
		return solved
	case got.Status != want.Status:
		return wrong
	case got.Status != optimal:
		return solved
	}
	excess := (got.Objective - want.Objective) / (1 + math.Abs(want.Objective))
	if p.extension != ".nl" {
		if math.Abs(excess) <= convexTolerance {
			return solved
		}
		return wrong
	}
	// The reference of an NLP is one local optimum: another is no error, and a better
	// one counts.
	if math.Abs(excess) <= localTolerance || (excess > 0) == p.maximizes() {
		return solved
	}
	return unsolved
}
