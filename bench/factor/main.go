// Command factor sets the peak memory of the interior-point method beside that of its
// factor and its problem, for each LP or QP file given.
//
//	go run ./bench/factor FILE...
//
// The factor is what the method reserves: L with its indices and workspace, and the matrix
// that is factored. The peak is the largest live heap that collections find while the
// solve runs, from presolve to the last iterate, and includes the problem.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"runtime"
	"runtime/metrics"

	"github.com/optimd/optimd/internal/format"
	"github.com/optimd/optimd/solver"
	"github.com/optimd/optimd/solver/model"
)

func liveHeap() float64 {
	runtime.GC()
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	return float64(sample[0].Value.Uint64())
}

// growth returns by how much the live heap rises at most while work runs.
func growth(work func()) float64 {
	liveHeap() // only a second collection empties the pools of the last solve
	before, peak, done := liveHeap(), 0.0, make(chan struct{})
	go func() {
		defer close(done)
		work()
	}()
	for {
		select {
		case <-done:
			return peak
		default:
			peak = max(peak, liveHeap()-before)
		}
	}
}

// size counts the bytes of a problem's numbers and names.
func size(qp *model.QP) (bytes float64) {
	for _, names := range [][]string{qp.Variables.Names, qp.Rows.Names} {
		for _, name := range names {
			bytes += float64(16 + len(name))
		}
	}
	return bytes + float64(12*(len(qp.A.Value)+len(qp.Q.Value))+28*qp.Variables.Len()+16*qp.Rows.Len())
}

func measure(path string) error {
	file, err := format.ReadFile(path, format.Options{})
	if err != nil {
		return err
	}
	var problem, factor float64
	switch p := file.Problem.(type) {
	case *model.LP:
		problem = size(p.QP())
	case *model.QP:
		problem = size(p)
	default:
		return fmt.Errorf("%s is no LP or QP", path)
	}
	options := model.Options{Method: "ipm", Parameters: map[string]string{"crossover": "off"}}
	options.Reserve = func(bytes int64) error {
		factor += float64(bytes)
		return nil
	}
	peak := problem + growth(func() { _, err = solver.Solve(context.Background(), file.Problem, options, nil) })
	runtime.KeepAlive(file)
	fmt.Printf("%-20s %10.1f %10.1f %10.1f  %.2f\n", filepath.Base(path), problem/1e6, factor/1e6, peak/1e6, peak/(2*factor+problem))
	return err
}

func main() {
	fmt.Printf("%-20s %10s %10s %10s  %s\n", "file", "problem MB", "factor MB", "peak MB", "peak / (2 factor + problem)")
	for _, path := range os.Args[1:] {
		if err := measure(path); err != nil {
			log.Fatal(err)
		}
	}
}
