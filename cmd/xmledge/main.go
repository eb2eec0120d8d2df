// Command xmledge watches folders, indexes their XML and answers queries on it.
//
// Arguments come in, and output and an exit status go out; the work is the engine's. Start with
// cli.go. Each command has a file.
package main

import "os"

func main() {
	c := &cli{stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr}
	os.Exit(c.run(c.handleSignals(), os.Args[1:]))
}
