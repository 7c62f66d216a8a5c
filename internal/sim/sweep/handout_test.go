package sweep

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// TestRunnersGiveTheLocalFigures follows the commands that cpssim prints. GNU
// parallel is real. Slurm's part, which is to start a copy of the script once
// for each task, is played by the shell.
func TestRunnersGiveTheLocalFigures(t *testing.T) {
	if testing.Short() {
		t.Skip("the race detector does not see into other processes")
	}
	// No word of this path may be taken for a command, nor its braces for parallel's.
	dir := filepath.Join(t.TempDir(), "it's $(touch x) {}")
	must(0, os.Mkdir(dir, 0o700))
	cars := strings.NewReplacer(`time="9"`, `time="30"`, `x="140"`, `x="149"`, `x="200"`, `x="215"`).Replace(twoCars) // so that every figure has data
	must(0, os.WriteFile(filepath.Join(dir, "cars.xml"), []byte(cars), 0o600))
	if out, err := exec.CommandContext(t.Context(), "go", "build", "-buildvcs=false", "-o", dir, "cpsd/cmd/cpssim").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	shell := func(script string) string {
		t.Helper()
		var stderr strings.Builder
		cmd := exec.CommandContext(t.Context(), "sh", "-ec", script)
		cmd.Dir, cmd.Stderr, cmd.Env = dir, &stderr, append(os.Environ(), "PARALLEL_HOME="+t.TempDir())
		out, err := cmd.Output()
		if err != nil {
			t.Fatalf("%s: %v\n%s", script, err, &stderr)
		}
		return string(out)
	}
	const sweep = "./cpssim sweep --trace cars.xml --warmup 1s --vary mac=80211p,dcc --vary power=12,18 "
	want := shell(sweep + "--seeds 3 --out local")
	if strings.Count(want, "±") != 4*7 {
		t.Fatalf("the local sweep:\n%s", want)
	}

	shell(sweep + "--seeds 1 --out gnu")
	if got := shell("cd /\n" + shell(sweep+"--seeds 3 --out gnu --hand-to parallel")); got != want {
		t.Errorf("by GNU parallel:\n%swant:\n%s", got, want)
	}
	if got := shell("wc -l <gnu/jobs.txt"); got != "8\n" {
		t.Errorf("jobs handed out after the first seed was done: %s", got)
	}

	const sbatch = `sbatch() {
		for task in $(seq 0 "$(sed -n 's/^#SBATCH --array=0-//p' "$2")"); do
			SLURM_ARRAY_JOB_ID=7 SLURM_ARRAY_TASK_ID=$task sh <"$2"
		done
	}
	cd /
	`
	if got := shell(sbatch + shell(sweep+"--seeds 3 --out slurm --hand-to slurm")); got != want {
		t.Errorf("by Slurm's script:\n%swant:\n%s", got, want)
	}

	shell(sweep + "--seeds 3 --out home --hand-to parallel; rm cars.xml")
	if got := shell("./cpssim sweep merge home slurm/slurm-7-0.jsonl 2>&1 || echo failed"); !strings.HasSuffix(got, "just those\nfailed\n") || !strings.Contains(got, "11 runs are missing") {
		t.Errorf("a merge of one result:\n%s", got)
	}
	if got := shell("./cpssim sweep merge home slurm gnu >/dev/null; rm -r slurm gnu; ./cpssim sweep merge home"); got != want {
		t.Errorf("merged from elsewhere:\n%swant:\n%s", got, want)
	}
}
