package main

import (
	"fmt"
	"runtime/debug"
	"time"

	"github.com/optimd/optimd/internal/format"
	"github.com/optimd/optimd/solver/model"
)

func (p *problem) read() (model.Problem, error) {
	file, err := format.ReadFile(p.path, format.Options{Relax: true})
	if err != nil {
		return nil, err
	}
	return file.Problem, nil
}

// maximizes reports whether the file can be read, and asks for a maximum.
func (p *problem) maximizes() bool {
	read, _ := p.read()
	switch read := read.(type) {
	case *model.LP:
		return read.Maximize
	case *model.QP:
		return read.Maximize
	case *model.NLP:
		return read.Maximize
	default:
		return false
	}
}

// readingTime reads a file as optctl does, into memory fresh from the system.
func readingTime(p *problem, _ time.Duration) (outcome, error) {
	debug.FreeOSMemory()
	began := time.Now()
	_, err := p.read()
	return outcome{Status: optimal, Time: time.Since(began)}, err
}

// compareReading prints the time to read each file, beside Clp's.
func compareReading(s *settings, problems []problem) error {
	fmt.Printf("%-20s %12s %12s\n", "file", "optimd ms", "clp ms")
	var ours, theirs []time.Duration
	for k := range problems {
		p := &problems[k]
		own, err := s.fastest(readingTime, p)
		if err != nil {
			return err
		}
		peer, err := s.fastest(clpReadingTime, p)
		if err != nil {
			return err
		}
		if !peer.claims() {
			fmt.Printf("%-20s %12.2f %12s\n", p.name, milliseconds(own.Time), peer.Status)
			continue
		}
		fmt.Printf("%-20s %12.2f %12.2f\n", p.name, milliseconds(own.Time), milliseconds(peer.Time))
		ours, theirs = append(ours, own.Time), append(theirs, peer.Time)
	}
	own, peer := milliseconds(shiftedMean(ours)), milliseconds(shiftedMean(theirs))
	fmt.Printf("\nmean of %d files: %.2f ms against %.2f ms, %.3f times clp\n", len(ours), own, peer, own/peer)
	return nil
}
