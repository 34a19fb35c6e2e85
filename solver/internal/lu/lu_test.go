package lu

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optimd/optimd/solver/model"
)

type budget struct {
	interrupted bool
	refusal     error
}

func (b budget) Interrupted() bool           { return b.interrupted }
func (b budget) Reserve(string, int64) error { return b.refusal }

// randomMatrix returns [A I], with up to perColumn entries in each of the n columns of A.
func randomMatrix(random *rand.Rand, m, n, perColumn int) *model.Matrix {
	var rows, columns []int32
	var values []float64
	add := func(i, j int, v float64) {
		rows, columns, values = append(rows, int32(i)), append(columns, int32(j)), append(values, v)
	}
	for j := range n {
		add(j%m, j, 2+random.Float64())
		length := random.IntN(perColumn)
		if j%20 == 19 && perColumn == 4 {
			length = m // a dense column among sparse ones
		}
		for range length {
			add(random.IntN(m), j, random.NormFloat64())
		}
	}
	for i := range m {
		add(i, n+i, 1)
	}
	a := model.NewMatrix(m, n+m, rows, columns, values)
	return &a
}

func sequence(n int) []int32 {
	s := make([]int32, n)
	for k := range s {
		s[k] = int32(k)
	}
	return s
}

func (f *Factor) newVector() *Vector {
	v := NewVector(nil, f.maxSlots)
	return &v
}

func (v *Vector) dense(side, length int) []float64 {
	x := make([]float64, length)
	for k, i := range v.Index {
		x[i] = v.Value[k][side]
	}
	return x
}

// checkSolves compares both solves, for a sparse and a dense side, with dense algebra.
// basic holds the column of each slot, or -1.
func checkSolves(t *testing.T, f *Factor, basic []int32, random *rand.Rand) {
	t.Helper()
	m := f.m
	b := mat.NewDense(m, m, nil)
	var slots []int32
	for slot, j := range basic {
		if j >= 0 {
			index, value := f.a.Column(int(j))
			for k, i := range index {
				b.Set(int(i), len(slots), value[k])
			}
			slots = append(slots, int32(slot))
		}
	}
	sides := mat.NewDense(m, 2, nil)
	sides.Set(random.IntN(m), 0, 1)
	for range random.IntN(2) * m {
		sides.Set(random.IntN(m), 1, random.NormFloat64())
	}
	x, y := f.newVector(), f.newVector()
	for _, transposed := range []bool{false, true} {
		for k := range 2 * m {
			if v := sides.At(k/2, k%2); v != 0 && transposed {
				f.LoadSlot(k%2, slots[k/2], v)
			} else if v != 0 {
				f.LoadColumn(k%2, int32(f.a.Columns-m+k/2), v)
			}
		}
		if transposed {
			f.Btran(y)
		} else {
			f.FtranAside(x)
		}
	}
	var wantX, wantY mat.Dense
	if err := errors.Join(wantX.Solve(b, sides), wantY.Solve(b.T(), sides)); err != nil {
		t.Fatal(err)
	}
	tolerance := 1e-8 * (1 + mat.Norm(&wantX, 2) + mat.Norm(&wantY, 2))
	for side := range 2 {
		gotX, gotY := x.dense(side, len(basic)), y.dense(side, m)
		for i, slot := range slots {
			if !(math.Abs(gotX[slot]-wantX.At(i, side))+math.Abs(gotY[i]-wantY.At(i, side)) < tolerance) {
				t.Fatalf("after %d updates, entry %d of side %d: Ftran %g, want %g; Btran %g, want %g",
					f.Updates(), i, side, gotX[slot], wantX.At(i, side), gotY[i], wantY.At(i, side))
			}
		}
	}
}

func TestSolvesMatchDenseAlgebraThroughUpdates(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 0))
		m := 1 + random.IntN(150)
		a := randomMatrix(random, m, 2*m, []int{2, 4, 40}[seed%3])
		f := New(a, 30, budget{}, nil)
		basic, err := f.Factorize(sequence(m - random.IntN(m)/4))
		if err != nil {
			t.Fatal(err)
		}
		basic = slices.Clone(basic)
		checkSolves(t, f, basic, random)
		column, row := f.newVector(), f.newVector()
		for update := range 30 {
			entering := random.Int32N(int32(a.Columns))
			if slices.Contains(basic, entering) {
				continue
			}
			f.LoadColumn(0, entering, 1)
			f.Ftran(column)
			best := 0
			for k, v := range column.Value {
				if math.Abs(v[0]) > math.Abs(column.Value[best][0]) {
					best = k
				}
			}
			slot := column.Index[best]
			f.LoadSlot(0, slot, 1)
			f.Btran(row)
			if opened := f.Update(slot, column.Value[best][0]); int(opened) != len(basic) {
				t.Fatalf("the update opened slot %d, want %d", opened, len(basic))
			}
			basic[slot] = -1
			basic = append(basic, entering)
			if update%7 == 0 {
				checkSolves(t, f, basic, random)
			}
		}
	}
}

func TestDependentColumnsGiveWayToSlacks(t *testing.T) {
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 1))
		m := 4 + random.IntN(80)
		rank := 1 + random.IntN(m-1)
		source := randomMatrix(random, m, rank, []int{3, 60}[seed%2])
		// After the independent columns come sums of two of them, and then the slacks.
		var rows, columns []int32
		var values []float64
		for j := range rank + 2*m {
			parts := []int{j}
			if j >= rank+m {
				parts = []int{j - m}
			} else if j >= rank {
				parts = []int{random.IntN(rank), random.IntN(rank)}
			}
			for _, part := range parts {
				index, value := source.Column(part)
				rows, values = append(rows, index...), append(values, value...)
				columns = append(columns, slices.Repeat([]int32{int32(j)}, len(index))...)
			}
		}
		a := model.NewMatrix(m, rank+2*m, rows, columns, values)
		f := New(&a, 0, budget{}, nil)
		basic, err := f.Factorize(sequence(rank + m))
		if err != nil {
			t.Fatal(err)
		}
		if kept := len(slices.DeleteFunc(slices.Clone(basic), func(j int32) bool { return int(j) >= rank+m })); kept != rank {
			t.Fatalf("seed %d: kept %d columns of a matrix of rank %d", seed, kept, rank)
		}
		checkSolves(t, f, basic, random)
	}
}

func TestEntriesThatUnderflowOrOverflowStillGiveABasis(t *testing.T) {
	for seed := range uint64(2000) {
		random := rand.New(rand.NewPCG(seed, 2))
		m := 4 + random.IntN(30)
		a := randomMatrix(random, m, 2*m, 4)
		for k := range a.Start[2*m] {
			a.Value[k] *= []float64{1, 1, 1, 1e-300, 1e300, 1e-14, 0}[random.IntN(7)]
		}
		basic, err := New(a, 0, budget{}, nil).Factorize(sequence(m + random.IntN(m)))
		if err != nil || len(slices.Compact(slices.Sorted(slices.Values(basic)))) != m {
			t.Fatalf("seed %d: %v, %v", seed, basic, err)
		}
	}
}

func TestTheBudgetEndsAFactorisation(t *testing.T) {
	const m = 600
	a := randomMatrix(rand.New(rand.NewPCG(1, 2)), m, m, 60)
	refusal := errors.New("no memory")
	for want, b := range map[error]budget{ErrInterrupted: {interrupted: true}, refusal: {refusal: refusal}} {
		if _, err := New(a, 0, b, nil).Factorize(sequence(m)); !errors.Is(err, want) {
			t.Errorf("got the error %v, want %v", err, want)
		}
	}
}

func TestAnArenaGivesDistinctZeroArrays(t *testing.T) {
	for range 3 {
		arena := NewArena()
		for n := range 300 { // more in all than the block holds
			part := Make[int32](arena, n)
			if len(part) != n || slices.ContainsFunc(part, func(v int32) bool { return v != 0 }) {
				t.Fatalf("an array of %d zeros is %v", n, part)
			}
			for k := range part {
				part[k] = -1
			}
		}
		arena.Free()
	}
}
