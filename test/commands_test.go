package test

import (
	"errors"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

// commands returns what scripts may use beside testscript's own commands:
//
//	exits N PROGRAM ARGS...            like exec, but the exit status must be N
//	[!] eventually RE PROGRAM ARGS...  run until standard output matches (or, with !, succeeds without matching)
//	awaitfile RE FILE                  wait until a file matches
//	awaithttp RE URL [BODY]            GET or POST with $XMLEDGE_TOKEN until "STATUS BODY" matches
//	daemon PROGRAM ARGS...             start it, with its output in $WORK/daemon.log
//	signal hup|int|term|kill           signal that daemon
//	stopped N                          wait for it to end, with status N (-1 if killed)
//	freeport NAME                      set $NAME to a free loopback address
//	relocate STORE FROM TO             move the paths in a released store from one folder to another
func commands() map[string]func(*testscript.TestScript, bool, []string) {
	return map[string]func(*testscript.TestScript, bool, []string){
		"exits":      exits,
		"eventually": eventually,
		"awaitfile":  awaitFile,
		"awaithttp":  awaitHTTP,
		"daemon":     startDaemon,
		"signal":     signalDaemon,
		"stopped":    awaitDaemon,
		"freeport":   freePort,
		"relocate":   relocate,
	}
}

// patience is long enough for a loaded machine. Only a failing test waits it out.
const patience = time.Minute

func expect(ts *testscript.TestScript, wellFormed bool, usage string) {
	if !wellFormed {
		ts.Fatalf("usage: %s", usage)
	}
}

func exits(ts *testscript.TestScript, negated bool, args []string) {
	expect(ts, !negated && len(args) >= 2, "exits N PROGRAM ARGS...")
	checkStatus(ts, ts.Exec(args[1], args[2:]...), args[0])
}

func checkStatus(ts *testscript.TestScript, err error, want string) {
	status := 0
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		status = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(status) != want {
		ts.Fatalf("exit status %d, want %s", status, want)
	}
}

func eventually(ts *testscript.TestScript, negated bool, args []string) {
	expect(ts, len(args) >= 2, "eventually REGEXP PROGRAM ARGS...")
	pattern := regexp.MustCompile("(?m)" + args[0])
	await(ts, func() bool {
		err := ts.Exec(args[1], args[2:]...)
		return pattern.MatchString(ts.ReadFile("stdout")) != negated && (!negated || err == nil)
	})
}

func awaitFile(ts *testscript.TestScript, negated bool, args []string) {
	expect(ts, !negated && len(args) == 2, "awaitfile REGEXP FILE")
	pattern := regexp.MustCompile("(?m)" + args[0])
	await(ts, func() bool {
		text, _ := os.ReadFile(ts.MkAbs(args[1])) // It may not be there yet.
		return pattern.Match(text)
	})
}

func await(ts *testscript.TestScript, holds func() bool) {
	deadline := time.Now().Add(patience)
	for pause := 10 * time.Millisecond; !holds(); pause = min(2*pause, time.Second) {
		if time.Now().After(deadline) {
			log, _ := os.ReadFile(daemonLog(ts))
			ts.Fatalf("still not so after %s\n%s", patience, log)
		}
		time.Sleep(pause)
	}
}

func freePort(ts *testscript.TestScript, negated bool, args []string) {
	expect(ts, !negated && len(args) == 1, "freeport NAME")
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	ts.Check(err)
	ts.Setenv(args[0], listener.Addr().String())
	ts.Check(listener.Close())
}

// daemon is a script's background process, which is killed when the script ends.
type daemon struct {
	process *os.Process
	ended   chan struct{}
	err     error
}

// session is what a script's commands share.
type session struct {
	environment *[]string
	daemon      *daemon
}

type sessionKey struct{}

func sessionOf(ts *testscript.TestScript) *session { return ts.Value(sessionKey{}).(*session) }

func startDaemon(ts *testscript.TestScript, negated bool, args []string) {
	expect(ts, !negated && len(args) >= 1, "daemon PROGRAM ARGS...")
	log, err := os.Create(daemonLog(ts))
	ts.Check(err)
	defer log.Close()
	command := exec.Command(programPath(args[0]), args[1:]...)
	command.Dir, command.Stdout, command.Stderr = ts.MkAbs("."), log, log
	command.Env = environment(ts)
	ts.Check(command.Start())
	d := &daemon{process: command.Process, ended: make(chan struct{})}
	go func() {
		d.err = command.Wait()
		close(d.ended)
	}()
	sessionOf(ts).daemon = d
	ts.Defer(func() {
		_ = d.process.Kill() // It may have ended already.
		<-d.ended
	})
}

func daemonLog(ts *testscript.TestScript) string {
	return filepath.Join(ts.Getenv("WORK"), "daemon.log")
}

func programPath(name string) string {
	if name == "xmledge" {
		return filepath.Join(programFolder, name)
	}
	return name
}

// environment returns the script's first variables and the program's own, as they are now.
func environment(ts *testscript.TestScript) []string {
	variables := []string{"XMLEDGE_TOKEN=", "XMLEDGE_CONFIG="}
	variables = append(variables, *sessionOf(ts).environment...)
	for i, variable := range variables {
		name, _, _ := strings.Cut(variable, "=")
		variables[i] = name + "=" + ts.Getenv(name)
	}
	return variables
}

func signalDaemon(ts *testscript.TestScript, negated bool, args []string) {
	signals := map[string]os.Signal{"hup": syscall.SIGHUP, "int": os.Interrupt, "term": syscall.SIGTERM, "kill": os.Kill}
	d := sessionOf(ts).daemon
	expect(ts, !negated && len(args) == 1 && signals[args[0]] != nil && d != nil, "signal hup|int|term|kill, after daemon")
	ts.Check(d.process.Signal(signals[args[0]]))
}

func awaitDaemon(ts *testscript.TestScript, negated bool, args []string) {
	d := sessionOf(ts).daemon
	expect(ts, !negated && len(args) == 1 && d != nil, "stopped N, after daemon")
	select {
	case <-d.ended:
		ts.Logf("%s", ts.ReadFile(daemonLog(ts)))
		checkStatus(ts, d.err, args[0])
	case <-time.After(patience):
		ts.Fatalf("the daemon is still running after %s", patience)
	}
}
