package solver

import "github.com/optimd/optimd/solver/internal/run"

var classicalMethods = []run.Method{}
