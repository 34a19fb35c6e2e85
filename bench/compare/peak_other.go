//go:build !unix

package main

import "os"

// peakBytes returns zero: this system does not tell a process's largest size.
func peakBytes(*os.ProcessState) int64 { return 0 }
