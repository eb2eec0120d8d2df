package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// interruption is why a signal cancels a context. It is a context.Canceled.
type interruption struct{}

func (interruption) Error() string { return "interrupted" }
func (interruption) Unwrap() error { return context.Canceled }

const (
	// patience is how long a command has to end after a signal.
	patience = 30 * time.Second
	// echo is how soon a second signal counts as the first: timeout(1) signals the process and then its group.
	echo = 100 * time.Millisecond
)

// handleSignals returns a context that Ctrl-C or SIGTERM cancels. A second
// signal ends the process at once, which the store is built to survive.
func (c *cli) handleSignals() context.Context {
	ctx, cancel := context.WithCancelCause(context.Background())
	signal.Ignore(syscall.SIGPIPE) // A closed pipe is then an error, after which we can tidy up.
	c.signals = make(chan os.Signal, 2)
	signal.Notify(c.signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		<-c.signals
		cancel(interruption{})
		time.Sleep(echo)
		for len(c.signals) > 0 {
			<-c.signals
		}
		select {
		case <-c.signals:
		case <-time.After(patience):
		}
		c.discard()
		if c.mayHaveEdited.Load() {
			fmt.Fprintln(c.stderr, "xmledge: killed during an edit, which may have been made")
			os.Exit(exitKilled)
		}
		fmt.Fprintln(c.stderr, "xmledge:", interruption{})
		os.Exit(exitNotDone)
	}()
	return ctx
}

// endOnHangUp lets the command tidy up when its terminal closes, unless nohup started it.
func (c *cli) endOnHangUp() {
	if !signal.Ignored(syscall.SIGHUP) {
		signal.Notify(c.signals, syscall.SIGHUP)
	}
}

// takeInterrupts returns a channel that gets Ctrl-C, which then no longer ends the command.
func (c *cli) takeInterrupts() <-chan os.Signal {
	interrupts := make(chan os.Signal, 1)
	signal.Reset(os.Interrupt)
	signal.Notify(interrupts, os.Interrupt)
	return interrupts
}

// input returns standard input, as a reader that gives up when ctx ends.
func (c *cli) input(ctx context.Context) io.Reader {
	reader, writer := io.Pipe()
	context.AfterFunc(ctx, func() { writer.CloseWithError(context.Cause(ctx)) })
	go func() {
		_, err := io.Copy(writer, c.stdin)
		writer.CloseWithError(err)
	}()
	return reader
}
