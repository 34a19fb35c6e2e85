package render

import (
	"strings"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/solver/model"
)

// MethodsText describes methods and their parameters within a width.
func MethodsText(methods []*optimv1.Method, p Palette, width int) string {
	var lines []string
	paragraph := func(indent int, text string) {
		for _, line := range wrap(strings.Fields(Clean(text)), width-indent) {
			lines = append(lines, spaces(indent)+line)
		}
	}
	for i, m := range methods {
		if i > 0 {
			lines = append(lines, "")
		}
		kinds := make([]string, len(m.GetKinds()))
		for k, kind := range m.GetKinds() {
			kinds[k] = model.Kind(kind).String()
		}
		lines = append(lines, p.paint(bold, Clean(m.GetName()))+"  "+p.paint(faint, strings.Join(kinds, ", ")))
		paragraph(4, m.GetSummary())
		if m.GetNeeds() != "" {
			paragraph(4, "Needs "+strings.TrimSuffix(m.GetNeeds(), ".")+".")
		}
		for _, parameter := range m.GetParameters() {
			values := "NUMBER"
			if len(parameter.GetChoices()) > 0 {
				values = strings.Join(parameter.GetChoices(), "|")
			}
			line := spaces(4) + p.paint(cyan, Clean("--param "+parameter.GetName()+"="+values))
			if parameter.GetDefaultValue() != "" {
				line += "  (default " + Clean(parameter.GetDefaultValue()) + ")"
			}
			lines = append(lines, line)
			paragraph(8, parameter.GetSummary())
		}
	}
	return joinLines(lines)
}
