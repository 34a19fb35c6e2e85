// Package points finds the smallest ball around a cloud of points, and the point of
// its convex hull nearest to a target.
//
// With the points a_i as the columns of A, both problems minimise
//
//	Q(u) = ½‖Au‖² − ⟨b,u⟩  over  u ≥ 0, Σu = 1,
//
// and x = Au is the answer. For a ball b_i = ½‖a_i‖², and for the point nearest to t,
// b_i = ⟨a_i,t⟩. The code works with scores, which are −2 times the gradient
// g_i = ⟨a_i,x⟩ − b_i up to a constant:
//
//	ball:           ‖a_i − x‖²
//	nearest point:  −2⟨a_i, x − t⟩
//
// The level is the mean score under the weights; for a ball it is R_k². The weights
// are optimal exactly when no score is above the level. A point whose score is above
// it is a violator.
//
// [Wolfe] and [MDM] are the classical methods, step for step, and [Auto] is the fast
// one. Wolfe and Auto share the corral: a basis set with its triangular factor.
//
// All of them see the cloud in a frame with its origin among the points and a radius
// near 1, so no tolerance depends on the user's units. The kernels move each point
// into that frame as they read it; the cloud is never copied.
package points
