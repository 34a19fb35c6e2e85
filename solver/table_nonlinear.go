package solver

import "github.com/optimd/optimd/solver/internal/run"

var nonlinearMethods = []run.Method{}
