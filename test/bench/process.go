package main

import (
	"cmp"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

// An outcome is what one process printed and cost.
type outcome struct {
	stdout, stderr string
	wall, cpu      time.Duration
	peak           byteCount // of resident memory; set only by weigh
}

// command returns a call of a program that sees none of the user's own stores or settings.
func (b *bench) command(program string, args ...string) *exec.Cmd {
	command := exec.Command(program, args...)
	command.Env = []string{"PATH=" + os.Getenv("PATH"), "HOME=" + b.work, "TMPDIR=" + b.work, "LANG=C.UTF-8", "XMLEDGE_TOKEN=" + token}
	return command
}

// finish runs a command, which must succeed.
func finish(command *exec.Cmd) outcome {
	var stdout, stderr strings.Builder
	command.Stdout, command.Stderr = cmp.Or[io.Writer](command.Stdout, &stdout), &stderr
	start := time.Now()
	err := command.Run()
	wall := time.Since(start)
	expect(err == nil, "%s: %v\n%s", command, err, stderr.String())
	state := command.ProcessState
	return outcome{stdout: stdout.String(), stderr: stderr.String(), wall: wall, cpu: state.UserTime() + state.SystemTime()}
}

// weigh is finish with the peak of memory. That comes from GNU time: a direct
// child of this process would be charged with this process's own peak.
func (b *bench) weigh(command *exec.Cmd) outcome {
	report := filepath.Join(b.scratch(), "peak")
	command.Args = append([]string{"time", "-f", "%M", "-o", report, command.Path}, command.Args[1:]...)
	command.Path = get(exec.LookPath("time"))
	done := finish(command)
	done.peak = byteCount(get(strconv.Atoi(strings.TrimSpace(string(get(os.ReadFile(report))))))) << 10
	return done
}

// run runs xmledge once.
func (b *bench) run(args ...string) outcome { return finish(b.command(b.binary, args...)) }

// typical runs xmledge a few times, and returns the run of median length.
func (b *bench) typical(args ...string) outcome {
	return medianOf(b.scale(5, 1), func() outcome { return b.run(args...) })
}

func medianOf(runs int, run func() outcome) outcome {
	outcomes := make([]outcome, runs)
	for i := range outcomes {
		outcomes[i] = run()
	}
	slices.SortFunc(outcomes, func(a, b outcome) int { return cmp.Compare(a.wall, b.wall) })
	return outcomes[runs/2]
}
