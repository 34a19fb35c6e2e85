// Command compare runs optctl beside an established solver on a folder of problems.
//
//	go run ./bench/compare -optctl bin/optctl -methods auto,dual-simplex FOLDER
//	go run ./bench/compare -peer clp-barrier -methods ipm FOLDER
//	go run ./bench/compare -mode read FOLDER
//	go run ./bench/compare -mode memory FOLDER
//	go run ./bench/compare -mode permute -seed 7 FOLDER
//
// It prints a line for each file, then each method's geometric mean, shifted by 10 ms,
// and its ratio to the peer's. Solve times leave out reading. If the folder has a
// reference.tsv, with the columns name, status and objective, every answer is checked
// against it. Arguments after the folder go to optctl solve.
//
// Clp reports processor time and optctl the time that passed, so the machine must be
// otherwise idle.
//
// The exit status is 1 if optctl gave a wrong answer, and 2 if nothing could be compared.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"strings"
	"time"
)

// settings holds the command line.
type settings struct {
	optctl    string
	methods   []string
	extra     []string
	peer      string
	peerCache string
	limit     time.Duration
	repeat    int
	seed      uint64
}

// modes lists what can be compared.
var modes = map[string]func(*settings, []problem) error{
	"solve":   compareSolves,
	"read":    compareReading,
	"memory":  compareMemory,
	"permute": checkPermuted,
}

var errWrong = errors.New("optctl gave a wrong answer")

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "compare:", err)
		if errors.Is(err, errWrong) {
			os.Exit(1)
		}
		os.Exit(2)
	}
}

func run() error {
	var s settings
	mode := flag.String("mode", "solve", "solve, read (time to read each file), memory (peak) or permute (shuffled rows and columns)")
	methods := flag.String("methods", "auto", "optctl's methods, separated by commas")
	only := flag.String("only", "", "names of the files to take, without extensions, separated by commas")
	flag.StringVar(&s.optctl, "optctl", "optctl", "the program to measure")
	flag.StringVar(&s.peer, "peer", "", "one of "+peerNames()+", or none (default: by the files' extension)")
	flag.StringVar(&s.peerCache, "peer-cache", "", "a file that keeps the peer's results for later runs")
	flag.DurationVar(&s.limit, "time-limit", time.Minute, "for each solve")
	flag.IntVar(&s.repeat, "repeat", 1, "runs of each solve that takes under a second; the fastest counts")
	flag.Uint64Var(&s.seed, "seed", 1, "for the permutations")
	flag.Parse()

	compare, known := modes[*mode]
	switch {
	case !known:
		return fmt.Errorf("there is no mode %q", *mode)
	case flag.NArg() == 0:
		return errors.New("name a folder of problems; -help lists the flags")
	case s.limit <= 0 || s.repeat < 1:
		return errors.New("-time-limit and -repeat must be positive")
	}
	s.methods, s.extra = strings.Split(*methods, ","), flag.Args()[1:]
	problems, err := listProblems(flag.Arg(0), *only)
	if err != nil {
		return err
	}
	return compare(&s, problems)
}
