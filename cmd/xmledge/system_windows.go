package main

import (
	"errors"
	"io"
	"os"

	"golang.org/x/sys/windows"
)

// enableColour asks the console to obey escape sequences, and reports whether it will.
func enableColour(console io.Writer) bool {
	handle := windows.Handle(console.(*os.File).Fd())
	var mode uint32
	return windows.GetConsoleMode(handle, &mode) == nil &&
		windows.SetConsoleMode(handle, mode|windows.ENABLE_VIRTUAL_TERMINAL_PROCESSING) == nil
}

func isBrokenPipe(err error) bool {
	return errors.Is(err, windows.ERROR_BROKEN_PIPE) || errors.Is(err, windows.ERROR_NO_DATA)
}

func isJournal(io.Writer) bool { return false }
