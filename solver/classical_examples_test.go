package solver_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/optimd/optimd/solver"
)

// Each example is solved by auto and by the methods that its comment suggests.
func TestExampleModels(t *testing.T) {
	answers := map[string][]float64{ // the objective, then x
		"analytic-centre.opt":    {0, 4.0 / 3, 1},
		"break-even.opt":         {0, 8},
		"disc.opt":               {-2.2, -0.6, -0.8},
		"largest-ball.opt":       {1, 1, 1, 1},
		"minimax-fit.opt":        {2, 4, -2},
		"nearest-on-surface.opt": {9, 2, 2, 1},
		"portfolio.opt":          {0.07600899, 0.499697, 0.400293},
		"production.opt":         {17.0 / 3, 4.0 / 3, 2.0 / 3},
		"rosenbrock.opt":         {0, 1, 1},
	}
	paths, _ := filepath.Glob("../examples/*.opt")
	if len(paths) != len(answers) {
		t.Fatalf("%d answers for the examples %v", len(answers), paths)
	}
	for _, path := range paths {
		source, err := os.ReadFile(path)
		want := answers[filepath.Base(path)]
		if err != nil || want == nil {
			t.Fatalf("%s: error %v, answer %v", path, err, want)
		}
		problem := classicalModel(t, string(source))
		classicalOptimum(t, path, classicalSolve(t, problem, "auto"), want[0])
		for _, match := range regexp.MustCompile(`--method (\S+)`).FindAllStringSubmatch(string(source), -1) {
			r := classicalSolve(t, problem, match[1])
			classicalOptimum(t, path+" by "+match[1], r, want[0])
			classicalNear(t, path+" by "+match[1], 1e-5, r.X, want[1:]...)
		}
	}
}

func TestManualCoversEveryMethodAndParameter(t *testing.T) {
	manual, err := os.ReadFile("../docs/methods.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, method := range solver.Methods() {
		sections := slices.DeleteFunc(strings.Split(string(manual), "\n#"), func(section string) bool {
			heading, _, _ := strings.Cut(section, "\n")
			return !strings.Contains(heading, "`"+method.Name+"`")
		})
		if len(sections) == 0 {
			t.Errorf("no section on %s", method.Name)
		}
		for _, p := range method.Parameters {
			if !strings.Contains(strings.Join(sections, ""), "`"+p.Name+"`") {
				t.Errorf("nothing on the parameter %s of %s", p.Name, method.Name)
			}
		}
	}
}
