package sweep

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

const (
	jobsFile  = "jobs.txt"
	slurmFile = "slurm.sh"
	// maxTasks fits Slurm's default MaxArraySize of 1001.
	maxTasks = 1000
)

// A Runner is a program that spreads jobs over machines.
type Runner string

// The runners.
const (
	Parallel Runner = "parallel"
	Slurm    Runner = "slurm"
)

// slurmScript has each task take every nth line. It names the directory itself,
// since Slurm runs a copy of the script from elsewhere.
const slurmScript = `#!/bin/sh
#SBATCH --job-name=cpssim
#SBATCH --array=0-%d
#SBATCH --cpus-per-task=1
#SBATCH --mem=2G
set -eu
dir=%s
awk -v task="$SLURM_ARRAY_TASK_ID" '(NR - 1) %% %d == task' <"$dir/%s" |
	sh -e >>"$dir/slurm-$SLURM_ARRAY_JOB_ID-$SLURM_ARRAY_TASK_ID.jsonl"
`

// quote escapes a word for the shell.
func quote(word string) string {
	const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/._-"
	if word != "" && strings.Trim(word, plain) == "" {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

// HandOut writes one shell command for each job, which prints the job's line of
// results. It returns the commands that run them all and then show the figures.
// program is the path of cpssim. It and the traffic's path must be the same on every machine.
func (s *Store) HandOut(jobs []Job, to Runner, program string) ([]string, error) {
	dir, err := filepath.Abs(s.dir)
	if err != nil {
		return nil, err
	}
	var lines strings.Builder
	for _, j := range jobs {
		for _, path := range j.Settings.Files() {
			if err == nil {
				*path, err = filepath.Abs(*path)
			}
		}
		text, marshalErr := json.Marshal(j)
		if err := errors.Join(err, marshalErr); err != nil {
			return nil, err
		}
		fmt.Fprintf(&lines, "%s sweep job %s\n", quote(program), quote(string(text)))
	}
	err = os.WriteFile(filepath.Join(dir, jobsFile), []byte(lines.String()), 0o666)
	run := fmt.Sprintf("parallel <%s >>%s", quote(filepath.Join(dir, jobsFile)), quote(filepath.Join(dir, filepath.Base(s.file))))
	if to == Slurm {
		tasks, path := min(len(jobs), maxTasks), filepath.Join(dir, slurmFile)
		err = errors.Join(err, os.WriteFile(path, fmt.Appendf(nil, slurmScript, tasks-1, quote(dir), tasks, jobsFile), 0o666))
		run = "sbatch --wait " + quote(path)
	}
	return []string{run, quote(program) + " sweep merge " + quote(dir)}, err
}
