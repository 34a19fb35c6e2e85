package report

import (
	"context"
	"html"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/optimd/optimd/internal/render"
	"github.com/optimd/optimd/solver/model"
)

// harness runs after the page's own script. It gives a test say, slide and inked, and
// leaves what was said in the document.
const harness = `{
  const said = [], say = (...words) => said.push(words.join(" "));
  const text = (selector) => [...document.querySelectorAll(selector)].map((node) => node.textContent).join("|");
  const slide = (to) => { slider.value = to; slider.dispatchEvent(new Event("input")); };
  const inked = (selector) => [...document.querySelectorAll(selector + " canvas")].map((c) =>
    c.getContext("2d").getImageData(0, 0, c.width, c.height).data.some((v) => v > 0));
  try {
    for (const part of [convergence, objective, errors, figure]) part?.surface.redraw();
    STEPS
  } catch (fault) { say(fault); }
  document.body.replaceChildren(Object.assign(element("pre", "", said.join("\n")), { id: "said" }));
}`

// browse opens a page in headless Chromium, takes steps in it and compares what they say.
func browse(t *testing.T, page, steps string, want ...string) {
	t.Helper()
	var chromium string
	for _, name := range []string{"google-chrome", "chromium-browser", "chromium"} {
		if path, err := exec.LookPath(name); err == nil {
			chromium = path
		}
	}
	if chromium == "" || testing.Short() {
		t.Skip("needs Chromium on the PATH, and no -short")
	}
	script, path := strings.Replace(harness, "STEPS", steps, 1), filepath.Join(t.TempDir(), "report.html")
	page = strings.NewReplacer("script-src ", "script-src "+allow(script)+" ", "</body>", "<script>"+script+"</script></body>").Replace(page)
	if err := os.WriteFile(path, []byte(page), 0o600); err != nil {
		t.Fatal(err)
	}
	profile, err := os.MkdirTemp("", "chromium-")
	if err != nil {
		t.Fatal(err)
	}
	defer os.RemoveAll(profile) //nolint:errcheck // Chromium's helpers may still be writing there
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
		"--disable-sync", "--user-data-dir=" + profile, "--window-size=1280,1000", "--enable-logging=stderr", "--dump-dom",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox")
	}
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	out, err := exec.CommandContext(ctx, chromium, append(args, "file://"+filepath.ToSlash(path))...).CombinedOutput()
	said := regexp.MustCompile(`(?s)<pre id="said">(.*)</pre>`).FindSubmatch(out)
	if err != nil || said == nil {
		t.Fatalf("Chromium: %v\n%.3000s", err, out)
	}
	if fault := regexp.MustCompile(`CONSOLE.*(Uncaught|Content Security).*`).Find(out); fault != nil {
		t.Errorf("the page reported %s", fault)
	}
	if diff := cmp.Diff(want, strings.Split(html.UnescapeString(string(said[1])), "\n")); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
}

func TestSliderGoesThroughAHundredThousandIterates(t *testing.T) {
	browse(t, page(t, ring(), Run{Trace: spiral(t, 100_000, optimum())}), `
		say(text("#facts .headline dd"), text("#residuals tbody tr:last-child td"));
		for (const to of [99999, 12, 60003]) slide(to), say(text("#position"), text("#basis .chips span:not(.left)"));
		find("#back").click();
		say(text("#position"), text("#basis .entered"), text("#basis .left"));
		say(inked("#plots"), inked("#figure"), document.images.length, document.title);`,
		"optimal|1 gap|2e-12|within 1e-9",
		"k = 99,999 of 99,999 p5|p3|p4", "k = 12 of 99,999 p2|"+markup+"|p1", "k = 60,003 of 99,999 p5|p3|p4",
		"k = 60,002 of 99,999 p4 p1",
		"true,true,true,true true,true 0 "+markup+" · optimd")
}

func TestComparisonOfTwoVariablesSwitchesRuns(t *testing.T) {
	lp := &model.LP{
		Cost: []float64{1, 2}, A: model.NewMatrix(1, 2, []int32{0, 0}, []int32{0, 1}, []float64{1, 1}),
		Variables: model.Variables{Lower: []float64{0, 0}, Upper: []float64{1, 1}, Names: []string{"width", markup}},
		Rows:      model.Rows{Lower: []float64{math.Inf(-1)}, Upper: []float64{1.5}},
	}
	runs := []Run{{"long", spiral(t, 300, optimum())}, {"cut", spiral(t, 4, nil)}, {"empty", spiral(t, 0, optimum())}}
	browse(t, page(t, render.NewSubject("lp", lp), runs...), `
		say(text("#outcomes td:first-child"), text("#sheets td:first-child"), inked("#errors")[0], inked("#figure"));
		for (const row of document.querySelectorAll("#outcomes tbody tr")) {
			row.click();
			say(find("#facts dd").textContent, find("#transport").hidden || text("#position"));
		}`,
		"long|cut|empty width|"+markup+" true true,true", "optimal k = 299 of 299", "no result k = 3 of 3", "optimal true")
}
