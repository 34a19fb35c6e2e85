package format

import (
	"errors"
	"fmt"

	"github.com/optimd/optimd/internal/format/points"
	"github.com/optimd/optimd/internal/format/program"
	"github.com/optimd/optimd/internal/format/text"
	"github.com/optimd/optimd/solver/model"
)

func (o Options) asksForPoints() bool { return o.Problem != 0 || len(o.Target) > 0 }

func (o Options) table() points.Options {
	return points.Options{Columns: o.Columns, Delimiter: o.Delimiter, Decimal: o.Decimal, Header: o.Header}
}

// pose reads points and returns the problem that o asks of them.
func pose(o Options, read func() (model.Points, []string, error)) (*program.File, error) {
	isBall := o.Problem == model.KindEnclosingBall
	switch {
	case isBall && len(o.Target) > 0:
		return nil, errors.New("--target is for --problem nearest-point; an enclosing ball has none")
	case !isBall && o.Problem != model.KindNearestPoint && (o.Problem != 0 || len(o.Target) == 0):
		return nil, errors.New("a file of points needs --problem enclosing-ball or --problem nearest-point")
	}
	cloud, notes, err := read()
	switch {
	case err != nil:
		return nil, err
	case isBall:
		return &program.File{Problem: &model.EnclosingBall{Points: cloud}, Notes: notes}, nil
	case len(o.Target) > 0 && len(o.Target) != cloud.Dimension:
		return nil, fmt.Errorf("%s, but --target has %s", notes[0], text.Count(len(o.Target), "coordinate"))
	}
	return &program.File{Problem: &model.NearestPoint{Points: cloud, Target: o.Target}, Notes: notes}, nil
}
