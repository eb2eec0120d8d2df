// Command xmledge watches folders, indexes their XML and answers queries on it.
package main

import "os"

func main() {
	c := &cli{stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr}
	os.Exit(c.run(c.handleSignals(), os.Args[1:]))
}
