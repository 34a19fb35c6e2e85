package mps

import (
	"slices"
	"strings"

	"github.com/optimd/optimd/internal/format/program"
	"github.com/optimd/optimd/internal/format/text"
)

// quadraticState holds one section's matrix M. QUADOBJ and QSECTION list one
// triangle and QMATRIX both, for ½xᵀMx. QCMATRIX lists both, for xᵀMx.
type quadraticState struct {
	quadraticRow int32
	products     []program.Product
}

func (r *reader) startQuadratic(args []string) (err error) {
	r.readEntry, r.quadraticRow = r.readQuadratic, objectiveRow
	switch {
	case len(args) > 0 && (r.section == "QSECTION" || r.section == "QCMATRIX"):
		r.quadraticRow, err = r.row(args[0])
	case r.section == "QCMATRIX":
		err = r.lines.Errorf("QCMATRIX needs the name of a row")
	}
	return err
}

func (r *reader) readQuadratic(fields []string) error {
	fields = withoutComment(fields, 3, &r.Columns)
	if len(fields) != 3 && len(fields) != 5 {
		return r.lines.Errorf("expected two columns and a value, found %s", text.Quote(strings.TrimSpace(r.line)))
	}
	i, err := r.declaredColumn(fields[0])
	if err != nil {
		return err
	}
	for fields = fields[1:]; len(fields) > 0; fields = fields[2:] {
		j, err := r.declaredColumn(fields[0])
		if err != nil {
			return err
		}
		value, err := r.coefficient(fields[1])
		if err != nil {
			return err
		}
		r.products = append(r.products, program.Product{Row: r.quadraticRow, I: i, J: j, Value: value})
	}
	return nil
}

// finishQuadratic adds the section just read to the objective or to its row.
func (r *reader) finishQuadratic() error {
	products := r.products
	r.products = r.products[:0]
	if len(products) == 0 || r.quadraticRow == droppedRow {
		return nil
	}
	full, err := r.listsBothTriangles(products)
	if err != nil {
		return err
	}
	for _, t := range products {
		if r.section == "QCMATRIX" {
			t.Value *= 2
		}
		if full && t.I != t.J {
			t.Value /= 2
		}
		// The value is now an entry of Q in ½xᵀQx, and stands for its mirror image too.
		if t.Row == objectiveRow {
			r.Q.Add(max(t.I, t.J), min(t.I, t.J), t.Value)
			continue
		}
		if t.I == t.J {
			t.Value /= 2
		}
		r.Products = append(r.Products, t)
	}
	return nil
}

// listsBothTriangles compares what the section's keyword promises with its entries.
func (r *reader) listsBothTriangles(products []program.Product) (bool, error) {
	if r.section == "QCMATRIX" {
		return true, nil
	}
	below := slices.ContainsFunc(products, func(t program.Product) bool { return t.I > t.J })
	above := slices.ContainsFunc(products, func(t program.Product) bool { return t.I < t.J })
	if r.section != "QMATRIX" && (!below || !above) {
		return false, nil
	}
	sums := make(map[[2]int32]float64, len(products))
	for _, t := range products {
		sums[[2]int32{t.I, t.J}] += t.Value
	}
	symmetric, mirrored := true, -1
	for k, t := range products {
		mirror, given := sums[[2]int32{t.J, t.I}]
		symmetric = symmetric && mirror == sums[[2]int32{t.I, t.J}]
		if given && t.I != t.J && mirrored < 0 {
			mirrored = k
		}
	}
	switch {
	case r.section == "QMATRIX":
		if !symmetric {
			r.Notef("QMATRIX is not symmetric, so its average with its transpose is used; one triangle alone belongs in QUADOBJ")
		}
		return true, nil
	case mirrored < 0:
		return false, nil
	case symmetric:
		r.Notef("%s lists both triangles of a symmetric matrix, so it was read as QMATRIX", r.section)
		return true, nil
	}
	t := products[mirrored]
	return false, r.lines.Errorf("the %s section above lists the pair %s, %s in both orders; give one triangle, or the whole matrix as QMATRIX",
		r.section, text.Quote(r.Columns.List[t.I]), text.Quote(r.Columns.List[t.J]))
}
