package points

// leaders appends to out, in order, the positions of up to count highest scores that
// are above floor. Ties go to the lowest position. work is as long as scores.
func leaders(out []int32, scores, work []float64, floor float64, count int) []int32 {
	above := 0
	for _, score := range scores {
		work[above] = score
		above += oneIf(score > floor)
	}
	ties := 0
	if above > count {
		floor = nthHighest(work[:above], count-1)
		for _, score := range work[:count] {
			if score == floor {
				ties++
			}
		}
	}
	for at, score := range scores {
		if score > floor {
			out = append(out, int32(at))
		} else if score == floor && ties > 0 {
			out, ties = append(out, int32(at)), ties-1
		}
	}
	return out
}

// nthHighest is quickselect. It leaves the n+1 highest values first, and returns the
// lowest of them.
func nthHighest(v []float64, n int) float64 {
	low, high := 0, len(v)
	for seed := uint64(len(v)); ; {
		// A pseudo-random pivot, so that no order of the points is slow.
		seed = seed*6364136223846793005 + 1442695040888963407
		pivot := v[low+int((seed>>32)*uint64(high-low)>>32)]
		greater := low + partition(v[low:high], pivot, false)
		if n < greater {
			high = greater
			continue
		}
		if low = greater + partition(v[greater:high], pivot, true); n < low {
			return pivot
		}
	}
}

// partition moves first the values above the pivot, or else those equal to it, and
// returns their number. It swaps at every step, so no branch depends on the values.
func partition(v []float64, pivot float64, equal bool) int {
	count := 0
	for i, value := range v {
		v[i], v[count] = v[count], value
		first := value > pivot
		if equal {
			first = value >= pivot
		}
		count += oneIf(first)
	}
	return count
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
