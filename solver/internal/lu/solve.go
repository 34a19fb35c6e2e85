package lu

// Pair holds one entry of each of the two vectors that are solved for together.
type Pair [2]float64

// Vector lists the places where either of two vectors is nonzero.
type Vector struct {
	Index []int32
	Value []Pair
}

// load adds to the right-hand sides at a slot.
func (f *Factor) load(slot int32, side int, v float64) {
	f.work[slot][side&1] += v
	f.marks[slot>>6] |= 1 << (slot & 63)
}

// LoadColumn adds a multiple of a column of the matrix to side 0 or 1 of the next Ftran.
func (f *Factor) LoadColumn(side int, column int32, multiple float64) {
	index, value := f.a.Column(int(column))
	for k, i := range index {
		f.load(f.slotOfRow[i], side, multiple*value[k])
	}
}

// LoadRows adds the first side of a result of Btran to one side of the next Ftran.
func (f *Factor) LoadRows(side int, y *Vector) {
	work, slotOfRow, value := f.work, f.slotOfRow, y.Value[:len(y.Index)]
	if len(y.Index) < f.markBudget()/4 {
		for k, i := range y.Index {
			f.load(slotOfRow[i], side, value[k][0])
		}
		return
	}
	f.unmarked = true
	for k, i := range y.Index {
		work[slotOfRow[i]][side&1] += value[k][0]
	}
}

// LoadSlot adds v to one slot of one side of the next Btran.
func (f *Factor) LoadSlot(side int, slot int32, v float64) { f.load(slot, side, v) }

// Ftran solves Bx = b for both loaded sides. The result lists slots in falling
// order, and must have the capacity for all of them.
func (f *Factor) Ftran(x *Vector) {
	f.forward(&f.lColumns, &f.spike)
	f.backward(&f.uColumns, x)
	f.chargeUpdates(&f.uColumns, x)
}

// FtranAside is Ftran for vectors that play no part in the next Update.
func (f *Factor) FtranAside(x *Vector) {
	f.forward(&f.lColumns, x)
	f.backward(&f.uColumns, x)
	f.chargeUpdates(&f.uColumns, x)
}

// Btran solves Bᵀy = c for both loaded sides. The result lists rows, and must have
// the capacity for all slots.
func (f *Factor) Btran(y *Vector) {
	f.forward(&f.uRows, &f.eta)
	f.backward(&f.lRows, y)
	// The slots of updates come first, and have no row.
	updates := f.chargeUpdates(&f.lRows, y)
	rows := len(y.Index) - updates
	moved := min(updates, rows)
	copy(y.Index, y.Index[len(y.Index)-moved:])
	copy(y.Value, y.Value[len(y.Value)-moved:])
	y.Index, y.Value = y.Index[:rows], y.Value[:rows]
	rowOf := f.rowOf
	for k, slot := range y.Index {
		y.Index[k] = rowOf[slot]
	}
}

// chargeUpdates adds to Waste what a solve with this result spent on updates, and
// returns how many of them it met. The forward sweep costs about as much as the
// backward one, which is the one that is easy to count.
func (f *Factor) chargeUpdates(t *triangle, result *Vector) int {
	const perLine = 8
	for k, slot := range result.Index {
		if int(slot) < f.m {
			return k
		}
		f.Waste += 2 * (perLine + int(t.lines[slot].end-t.lines[slot].start))
	}
	return len(result.Index)
}

// markBudget is the number of entries after which a sweep stops keeping marks and
// looks at every slot instead, which by then is cheaper.
func (f *Factor) markBudget() int { return f.slots / 2 }

// forward solves with a lower triangle, leaving the result in work and in out.
func (f *Factor) forward(t *triangle, out *Vector) {
	s := f.newSweep(t, out)
	next := 0
	if !f.unmarked {
		next = s.forwardMarked(f.markBudget())
	}
	if next < f.slots {
		s.forwardAll(next)
		f.unmarked = true
	}
	out.Index, out.Value = s.index[:s.count], s.value[:s.count]
}

// backward solves with an upper triangle, and moves the result from work to out.
func (f *Factor) backward(t *triangle, out *Vector) {
	s := f.newSweep(t, out)
	next := f.slots - 1
	if !f.unmarked {
		next = s.backwardMarked(f.markBudget())
	}
	if next >= 0 {
		s.backwardAll(next)
		clear(s.marks)
	}
	f.unmarked = false
	out.Index, out.Value = s.index[:s.count], s.value[:s.count]
}

func (f *Factor) newSweep(t *triangle, out *Vector) sweep {
	return sweep{
		lines: t.lines[:f.slots], entries: t.entries, empty: t.empty, work: f.work, marks: f.marks[:(f.slots+63)/64],
		index: out.Index[:f.slots], value: out.Value[:f.slots],
	}
}
