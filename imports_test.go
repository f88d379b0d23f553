package ccverify_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/ccverify/ccverify/internal/fixture"
)

// floors lists the packages from the top down. Each may import only those of lower floors.
var floors = [][]string{
	{"cmd/ccverify", "compat/porcupine", "record", "scripts/plot", "scripts/release"},
	{"."},
	{"internal/view/chart"},
	{"internal/view/report", "internal/research/paper", "internal/research/atlas"},
	{"internal/view/picture"},
	{"internal/view/explain", "internal/view/timeline", "internal/research/outcomes", "internal/research/explore"},
	{"internal/decide", "internal/research/synth", "internal/research/simulate"},
	{"internal/engine/counts", "internal/engine/dependencies", "internal/engine/formula", "internal/engine/hints", "internal/engine/saturate", "internal/engine/search", "internal/engine/sweep", "internal/engine/walk"},
	{"internal/engine/container", "internal/engine/sources"},
	{"internal/engine"},
	{"encode", "internal/view/anomaly", "internal/fixture", "replica"},
	{"solver"},
	{"internal/finding"},
	{"internal/offsets", "internal/order"},
	{"internal/model", "internal/nemesis", "internal/view/prose"},
	{"proofs"},
	{"history"},
	{"history/internal/binary", "history/internal/jepsen", "history/internal/plume", "history/internal/text", "history/internal/trace"},
	{"history/internal/format"},
	{"adt/types", "internal/notation", "history/internal/edn", "history/internal/source"},
	{"internal/script"},
	{"internal/builtin"},
	{"adt", "criterion"},
	{"internal/audit", "internal/cdcl", "examples/replicas", "internal/limit", "internal/linear", "internal/spell", "internal/whole", "internal/work"},
}

func TestImportsPointDown(t *testing.T) {
	const module = "github.com/ccverify/ccverify"
	floor := func(path string) int {
		name := strings.TrimPrefix("."+strings.TrimPrefix(path, module), "./")
		i := slices.IndexFunc(floors, func(names []string) bool { return slices.Contains(names, name) })
		if i < 0 {
			t.Fatalf("%s is on no floor", name)
		}
		return i
	}
	listing, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...").Output()
	fixture.Must(t, err)
	for line := range strings.Lines(string(listing)) {
		paths := strings.Fields(line)
		own := floor(paths[0])
		for _, imported := range paths[1:] {
			switch {
			case strings.HasPrefix(imported, module) && floor(imported) <= own:
				t.Errorf("%s imports %s, which is not below it", paths[0], imported)
			case paths[0] == module+"/proofs" && strings.HasPrefix(imported, module) && !slices.Contains([]string{"/history", "/adt", "/criterion", "/internal/audit"}, imported[len(module):]):
				t.Errorf("proofs imports %s, though it is to share nothing with the engines", imported)
			case imported == module+"/internal/audit" && paths[0] != module+"/proofs" && paths[0] != module+"/compat/porcupine":
				t.Errorf("%s imports a part of the checker", paths[0])
			case imported == module+"/internal/cdcl" && paths[0] != module+"/solver":
				t.Errorf("%s imports the solver %s", paths[0], imported)
			case paths[0] == module+"/solver" && strings.HasPrefix(imported, module) && floor(imported) < len(floors)-1:
				t.Errorf("solver imports %s, though it is to know nothing of histories", imported)
			}
		}
	}
}
