// Command gemm measures the factorisation's matrix kernel beside OpenBLAS's dgemm, on
// C −= A·Bᵀ of order 512 and one thread. Each figure is the best of many products.
//
//	go run ./bench/gemm
//
// It needs a C compiler and OpenBLAS (Debian's libopenblas-dev). Where OpenBLAS does not
// know the processor, name its kernel: OPENBLAS_CORETYPE=SkylakeX for AVX-512.
package main

import (
	"bytes"
	_ "embed"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
)

//go:embed openblas/driver.c
var driverSource []byte

// kernelPackage is internal to the solver, so it is measured through its benchmark.
const kernelPackage = "github.com/optimd/optimd/solver/internal/gemm"

var benchmarkLine = regexp.MustCompile(`BenchmarkProduct512/([a-z0-9]+).*\s([0-9.]+) GFLOPS`)

func main() {
	if err := compare(); err != nil {
		fmt.Fprintln(os.Stderr, "gemm:", err)
		os.Exit(1)
	}
}

func compare() error {
	peer, core, err := measureOpenBLAS()
	if err != nil {
		return fmt.Errorf("measuring OpenBLAS: %w", err)
	}
	report, err := output(exec.Command("go", "test", "-run", "^$", "-bench", "Product512", kernelPackage))
	if err != nil {
		return fmt.Errorf("measuring the kernels: %w", err)
	}
	lines := benchmarkLine.FindAllSubmatch(report, -1)
	if len(lines) == 0 {
		return errors.New("the benchmark printed no speeds")
	}
	fmt.Printf("%-22s %6.1f GFLOPS\n", "OpenBLAS "+core, peer)
	for _, line := range lines {
		speed, err := strconv.ParseFloat(string(line[2]), 64)
		if err != nil {
			return err
		}
		fmt.Printf("%-22s %6.1f GFLOPS %4.0f%%\n", "optimd "+string(line[1]), speed, 100*speed/peer)
	}
	return nil
}

func measureOpenBLAS() (gflops float64, core string, err error) {
	folder, err := os.MkdirTemp("", "gemm")
	if err != nil {
		return 0, "", err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	driver := filepath.Join(folder, "driver")
	compile := exec.Command("cc", "-O2", "-x", "c", "-", "-o", driver, "-lopenblas")
	compile.Stdin = bytes.NewReader(driverSource)
	if _, err := output(compile); err != nil {
		return 0, "", err
	}
	report, err := output(exec.Command(driver))
	if err != nil {
		return 0, "", err
	}
	_, err = fmt.Sscan(string(report), &gflops, &core)
	return gflops, core, err
}

func output(command *exec.Cmd) ([]byte, error) {
	command.Stderr = os.Stderr
	return command.Output()
}
