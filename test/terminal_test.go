//go:build unix

package test

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"
)

// terminal is the program running on a pseudo-terminal.
type terminal struct {
	t       *testing.T
	command *exec.Cmd
	keys    *os.File
	output  chan []byte
	unread  []byte
}

func startOnTerminal(t *testing.T, home string, variables []string, args ...string) *terminal {
	t.Helper()
	command := exec.CommandContext(t.Context(), programPath("xmledge"), args...)
	command.Env = append([]string{"TERM=xterm", "HOME=" + home}, variables...)
	keys, err := pty.StartWithSize(command, &pty.Winsize{Rows: 24, Cols: 100})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { keys.Close() })
	term := &terminal{t: t, command: command, keys: keys, output: make(chan []byte, 1024)}
	go func() {
		defer close(term.output)
		for piece := make([]byte, 4096); ; {
			n, err := keys.Read(piece)
			if term.output <- bytes.Clone(piece[:n]); err != nil {
				return
			}
		}
	}()
	return term
}

// await reads on until text has been shown.
func (term *terminal) await(text string) {
	term.t.Helper()
	for timeout := time.After(patience); !bytes.Contains(term.unread, []byte(text)); {
		select {
		case piece, open := <-term.output:
			if term.unread = append(term.unread, piece...); !open {
				term.t.Fatalf("it ended with no %q in %q", text, term.unread)
			}
		case <-timeout:
			term.t.Fatalf("no %q in %q", text, term.unread)
		}
	}
	_, term.unread, _ = bytes.Cut(term.unread, []byte(text))
}

func (term *terminal) press(keys, thenAwait string) {
	term.t.Helper()
	if _, err := term.keys.WriteString(keys); err != nil {
		term.t.Fatal(err)
	}
	term.await(thenAwait)
}

// end waits for the program to succeed, and returns the rest of its output.
func (term *terminal) end() string {
	term.t.Helper()
	for piece := range term.output {
		term.unread = append(term.unread, piece...)
	}
	if err := term.command.Wait(); err != nil {
		term.t.Fatalf("%v: %q", err, term.unread)
	}
	return string(term.unread)
}

func TestShellOnATerminal(t *testing.T) {
	t.Parallel()
	const prompt, up, tab, ctrlC = "xquery> ", "\x1b[A", "\t", "\x03"
	home := t.TempDir()
	term := startOnTerminal(t, home, nil, "shell", "--in", "../examples/fleet.xml")
	term.await(prompt)
	term.press("sum(//boat/bu"+tab+")\r", "\n7969\r")
	term.await(prompt)
	term.press(up+" + 1\r", "\n7970\r")
	term.await(prompt)
	term.press("for $b in //boat[2]\r", "...> ")
	term.press("return $b/built + 1\r", "\n2005\r")
	term.await(prompt)
	term.press("count(\r", "...> ")
	term.press("\r", "XPST0003")
	term.await(prompt)
	term.press("half a line", "line")
	term.press(ctrlC, "^C")
	term.await(prompt)
	term.press("trace(1, 'be' || 'gun'), count((1 to 4000000000)[. mod 7 = 9])\r", "begun")
	term.press(ctrlC, "interrupted")
	term.await(prompt)
	term.press("exit\r", "\n")
	term.end()

	term = startOnTerminal(t, home, nil, "shell", "--in", "../examples/fleet.xml")
	term.await(prompt)
	term.press(strings.Repeat(up, 6)+"\r", "\n7970\r")
	term.await(prompt)
	term.press("\x04", "\n")
	term.end()
}

func TestColourAndControlCharactersOnATerminal(t *testing.T) {
	t.Parallel()
	home := t.TempDir()
	file := filepath.Join(home, "a\x1b[2J\n.xml")
	if err := os.WriteFile(file, []byte("<r>tide \u009b2J</r>"), 0o600); err != nil {
		t.Fatal(err)
	}
	if got := startOnTerminal(t, home, nil, "search", "tide", "--in", home).end(); !strings.Contains(got, "\x1b[1;31mtide\x1b[0m") {
		t.Errorf("no colour in %q", got)
	}
	for _, args := range [][]string{{"search", "tide"}, {"get", file}, {"paths"}, {"query", "/r", "--format", "csv", "--raw"}} {
		got := startOnTerminal(t, home, []string{"NO_COLOR=1"}, append(args, "--in", home)...).end()
		if strings.Contains(got, "\x1b[2J") || strings.Contains(got, "\x1b[0m") || strings.Contains(got, "\u009b") || !strings.Contains(got, "tide") {
			t.Errorf("%q shows %q", args, got)
		}
	}
}
