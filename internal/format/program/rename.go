package program

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/optimd/optimd/internal/format/text"
)

// NameRest gives each empty name the prefix and its position from 1, avoiding the others.
func NameRest(names []string, prefix string) {
	if !slices.Contains(names, "") {
		return
	}
	var taken Names
	for _, name := range names {
		if name != "" {
			taken.Add(name)
		}
	}
	for k, name := range names {
		if name == "" {
			names[k] = taken.AddNew(prefix + strconv.Itoa(k+1))
		}
	}
}

// AddNew adds name, or if that is taken the name with a number after it, and returns what it added.
func (n *Names) AddNew(name string) string {
	candidate := name
	for k := len(n.List); ; k++ {
		if _, isNew := n.Add(candidate); isNew {
			return candidate
		}
		candidate = name + "_" + strconv.Itoa(k)
	}
}

// Naming fits the names of a problem to a format.
type Naming struct {
	// Mend returns a name that the format can hold: the same one, if it can.
	Mend  func(string) string
	Notes []string
}

// Fit returns n distinct names that the format can hold, keeping those that are
// so already. It makes up absent ones from the prefix, and notes any that it changes.
func (f *Naming) Fit(names []string, n int, noun, prefix string) (fitted []string, taken *Names) {
	fitted, taken = make([]string, n), &Names{}
	for k, name := range names {
		if name != "" && f.Mend(name) == name {
			if _, isNew := taken.Add(name); isNew {
				fitted[k] = name
			}
		}
	}
	changed, example := 0, ""
	for k := range fitted {
		switch {
		case fitted[k] != "":
		case k >= len(names) || names[k] == "":
			fitted[k] = taken.AddNew(prefix + strconv.Itoa(k+1))
		default:
			fitted[k] = taken.AddNew(f.Mend(names[k]))
			if changed++; changed == 1 {
				example = text.Quote(names[k]) + " to " + text.Quote(fitted[k])
			}
		}
	}
	if changed > 0 {
		f.Notes = append(f.Notes, fmt.Sprintf("changed %s that the format cannot hold or that repeat, such as %s", text.Count(changed, noun+" name"), example))
	}
	return fitted, taken
}

// Unbroken replaces the spaces of a name, and whatever does not print, by "_".
func Unbroken(name string) string {
	return text.Plain(strings.Map(func(r rune) rune {
		if r == ' ' || !strconv.IsPrint(r) {
			return '_'
		}
		return r
	}, name))
}

// FormatBound writes an infinite bound as 1e+30, which every reader takes.
func FormatBound(v float64) string {
	const none = 1e30
	return text.Format(min(max(v, -none), none))
}
