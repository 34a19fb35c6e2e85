// Package classical is the root of the textbook methods that users pick by name. Each
// takes the steps of its book and reports the book's quantities.
//
// The methods are grouped by family, one to a file:
//
//   - linear: tableau, self-dual, potential-reduction
//   - descent: gradient, steepest-descent, coordinate-descent, local-variations, newton, lbfgs
//   - interior: affine-scaling, vial, barrier
//   - feasible: gradient-projection, frank-wolfe
//   - multiplier: penalty, reduced-gradient, lagrange
//
// Package smooth holds what the last four share: derivatives, line searches, Newton
// systems and the second-order test. Package dense holds the LU factorisation.
package classical
