// Package changed finds the few places in which two long lists differ, as the basis sets
// before and after a pivot do.
package changed

import "iter"

// Places yields, in order, each k with now[k] != before[k]. Before is at least as long as
// now, and the caller may bring it up to date as it goes.
func Places(now, before []int32) iter.Seq[int] {
	return func(yield func(int) bool) {
		for k := next(now, before, 0); k < len(now) && yield(k); {
			k = next(now, before, k+1)
		}
	}
}

// next returns the first place from k on that differs, or len(now). Arrays are compared
// by vector instructions.
func next(now, before []int32, k int) int {
	const long, short = 128, 16
	for k+long <= len(now) && *(*[long]int32)(now[k:]) == *(*[long]int32)(before[k:]) {
		k += long
	}
	for k+short <= len(now) && *(*[short]int32)(now[k:]) == *(*[short]int32)(before[k:]) {
		k += short
	}
	for k < len(now) && now[k] == before[k] {
		k++
	}
	return k
}
