package main

import (
	"os/exec"
	"regexp"
	"strconv"
	"time"
)

func hasBaseX() bool {
	_, err := exec.LookPath("basex")
	return err == nil
}

// A peer is a BaseX database of one corpus, in a home folder of its own.
type peer struct {
	*bench
	home     string
	creation outcome
}

// peers holds those made so far, by corpus.
var peers = map[string]*peer{}

// basex returns the database of a corpus. Like a store, it keeps whitespace and has a
// full-text index. BaseX makes it with its fastest parser.
func (b *bench) basex(corpus string) *peer {
	if peers[corpus] == nil {
		p := &peer{bench: b, home: b.scratch()}
		p.creation = b.weigh(p.call("-c", "SET CHOP false", "-c", "SET FTINDEX true", "-c", "SET INTPARSE true", "-c", "CREATE DB db "+b.corpus(corpus)))
		peers[corpus] = p
	}
	return peers[corpus]
}

func (p *peer) call(args ...string) *exec.Cmd {
	command := p.command("basex", args...)
	command.Env = append(command.Env, "HOME="+p.home)
	return command
}

// cold answers a query in a new process.
func (p *peer) cold(query string) outcome { return finish(p.call("-c", "OPEN db", "-q", query)) }

// warm returns BaseX's own timing of each query, as the mean of five runs in a JVM that has run them all ten times.
func (p *peer) warm(queries []string) (times []time.Duration) {
	args := []string{"-V", "-r5", "-c", "OPEN db"}
	for range 3 {
		for _, query := range queries {
			args = append(args, "-q", query)
		}
	}
	reports := regexp.MustCompile(`Total Time: ([\d.]+) ms`).FindAllStringSubmatch(finish(p.call(args...)).stdout, -1)
	expect(len(reports) == 3*len(queries), "BaseX timed %d runs, not %d", len(reports), 3*len(queries))
	for _, report := range reports[2*len(queries):] {
		times = append(times, time.Duration(get(strconv.ParseFloat(report[1], 64))*float64(time.Millisecond)))
	}
	return times
}
