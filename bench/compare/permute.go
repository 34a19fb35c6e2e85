package main

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/optimd/optimd/internal/format"
	"github.com/optimd/optimd/solver/model"
)

// checkPermuted solves each LP or QP with its rows and columns shuffled. A file without
// a reference is held to the first method's answer on it as it stands.
func checkPermuted(s *settings, problems []problem) (err error) {
	folder, err := os.MkdirTemp("", "compare")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	for k := range problems {
		p := &problems[k]
		if p.reference == nil {
			o, err := s.method(s.methods[0])(p, s.limit)
			if err != nil {
				return err
			}
			if o.claims() {
				p.reference = &o
			}
		}
		if err := p.replaceByPermuted(folder, rand.New(rand.NewPCG(s.seed, 0))); err != nil {
			return err
		}
	}
	s.peer = "none"
	return compareSolves(s, problems)
}

// replaceByPermuted writes a shuffled copy of the file to folder, and points p at it.
func (p *problem) replaceByPermuted(folder string, random *rand.Rand) error {
	read, err := p.read()
	if err != nil {
		return err
	}
	switch read := read.(type) {
	case *model.LP:
		permute(read, random)
	case *model.QP:
		columns := permute(&read.LP, random)
		read.Q = moveEntries(&read.Q, func(i, j int32) (int32, int32) {
			return max(columns[i], columns[j]), min(columns[i], columns[j])
		})
	default:
		return fmt.Errorf("%s is no LP or QP", p.path)
	}
	var text bytes.Buffer
	if err := format.Write(&text, format.MPS, &format.File{Problem: read}); err != nil {
		return fmt.Errorf("%s: %w", p.path, err)
	}
	p.path = filepath.Join(folder, filepath.Base(p.path)+".mps")
	return os.WriteFile(p.path, text.Bytes(), 0o600)
}

// permute shuffles an LP, drops its names, and returns the new place of each column.
func permute(lp *model.LP, random *rand.Rand) []int32 {
	rows, columns := permutation(lp.Rows.Len(), random), permutation(lp.Variables.Len(), random)
	lp.Cost = moved(lp.Cost, columns)
	lp.Variables = model.Variables{Lower: moved(lp.Variables.Lower, columns), Upper: moved(lp.Variables.Upper, columns)}
	lp.Rows = model.Rows{Lower: moved(lp.Rows.Lower, rows), Upper: moved(lp.Rows.Upper, rows)}
	lp.A = moveEntries(&lp.A, func(i, j int32) (int32, int32) { return rows[i], columns[j] })
	return columns
}

func permutation(n int, random *rand.Rand) []int32 {
	places := make([]int32, n)
	for k, place := range random.Perm(n) {
		places[k] = int32(place)
	}
	return places
}

func moved(v []float64, places []int32) []float64 {
	result := make([]float64, len(v))
	for k, place := range places {
		result[place] = v[k]
	}
	return result
}

func moveEntries(a *model.Matrix, place func(i, j int32) (int32, int32)) model.Matrix {
	rows, columns := make([]int32, len(a.Index)), make([]int32, len(a.Index))
	for j := range int32(a.Columns) {
		for k := a.Start[j]; k < a.Start[j+1]; k++ {
			rows[k], columns[k] = place(a.Index[k], j)
		}
	}
	return model.NewMatrix(a.Rows, a.Columns, rows, columns, a.Value)
}
