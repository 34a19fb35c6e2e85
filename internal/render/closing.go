package render

import (
	"slices"
	"strings"
)

// TerminalRows is where the tables of a result are cut on a terminal.
const TerminalRows = 20

// tallestFrame bounds a frame that stays in the scrollback.
const tallestFrame = 32

// Closing is what the live view leaves on a terminal: its last frame and the
// result, both in sight above the next prompt. Where the window is too low for
// the result's tables, they give way to a line of values.
func (v *View) Closing(r *Run, width, height int) string {
	const goodFrame, leastFrame = 20, 3
	var result []string
	if r.Result != nil {
		text := v.subject.ResultText(r.Result, v.palette, TerminalRows)
		result = strings.Split(strings.TrimSuffix(text, "\n"), "\n")
		if len(result)+goodFrame+2 > height && !slices.ContainsFunc(v.subject.Sheets(r.Result), func(t *Sheet) bool { return t.requested || t.captioned }) {
			result = v.brief(r, width)
		}
	}
	room := height - len(result) - 2
	if room < leastFrame { // the frame scrolls out of sight anyway
		room = min(height, goodFrame)
	}
	frame := v.Frame(r, width, min(room, tallestFrame))
	frame = slices.DeleteFunc(frame, func(line string) bool { return line == "" })
	return joinLines(slices.Concat(frame, []string{""}, result))
}

// brief runs the facts of a result together, and adds the values that fit a line.
func (v *View) brief(r *Run, width int) []string {
	var words []string
	for i, f := range v.subject.Facts(r.Result) {
		switch {
		case i == 0:
			words = append(words, v.palette.paint(statusInk(r.Result.GetStatus()), f.Text)+" ")
		case widthOf(f.Name+f.Text)+2 > width:
			words = append(append(words, v.palette.paint(faint, f.Name)), strings.Fields(f.Text)...)
		default:
			words = append(words, v.palette.paint(faint, f.Name)+" "+f.Text+" ")
		}
	}
	lines := wrap(words, width)
	if x := r.Result.GetX(); v.subject.points == nil && len(x) > 0 {
		values := make([]string, min(len(x), width))
		for j := range values {
			values[j] = v.palette.paint(faint, v.subject.Variable(j)+" =") + " " + number(x[j], answerDigits) + " "
		}
		line := wrap(values, width-2)
		if len(line) > 1 {
			line[0] += " …"
		}
		lines = append(lines, line[0])
	}
	return fit(lines, width, len(lines))
}
