package shell

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/peterh/liner"
)

// Script is an Input that reads lines and shows no prompt.
type Script struct{ *bufio.Reader }

func (s Script) ReadLine(context.Context, string) (string, error) {
	line, err := s.ReadString('\n')
	if err == io.EOF && line != "" {
		err = nil
	}
	return strings.TrimRight(line, "\r\n"), err
}

// Prompt is an Input on the process's terminal, with editing, completion and history.
type Prompt struct {
	editor  *liner.State
	history string // the file
	unsaved error  // why a line could not be added to it
}

// historyLines is how many lines the history file keeps.
const historyLines = 1000

// NewPrompt takes over the terminal until Close. The history file need not exist.
func NewPrompt(s *Shell, history string) *Prompt {
	editor := liner.NewLiner()
	editor.SetCtrlCAborts(true)
	editor.SetMultiLineMode(true)
	editor.SetTabCompletionStyle(liner.TabPrints)
	editor.SetWordCompleter(s.Complete)
	for _, line := range readHistory(history) {
		editor.AppendHistory(line)
	}
	return &Prompt{editor: editor, history: history}
}

// ReadLine gives up when ctx ends. After that, only Close may be called.
func (p *Prompt) ReadLine(ctx context.Context, prompt string) (string, error) {
	var line string
	read := make(chan error, 1)
	go func() {
		var err error
		line, err = p.editor.Prompt(prompt)
		read <- err
	}()
	select {
	case <-ctx.Done():
		return "", ctx.Err()
	case err := <-read:
		return line, p.accept(line, err)
	}
}

func (p *Prompt) accept(line string, err error) error {
	switch {
	case err == liner.ErrPromptAborted:
		return errAbandoned
	case err == io.EOF:
		fmt.Println() // The editor, too, writes straight to the process's terminal.
	case strings.TrimSpace(line) != "":
		p.editor.AppendHistory(line)
		p.unsaved = cmp.Or(p.save(line), p.unsaved)
	}
	return err
}

// Close restores the terminal. It also reports a failure to keep the history.
func (p *Prompt) Close() error { return errors.Join(p.editor.Close(), p.unsaved) }

// save adds each line at once, so that closing the terminal's window loses none.
func (p *Prompt) save(line string) error {
	if p.history == "" {
		return nil
	}
	lines := append(readHistory(p.history), line) // Another session may have added to it.
	text := strings.Join(lines[max(0, len(lines)-historyLines):], "\n") + "\n"
	return cmp.Or(os.MkdirAll(filepath.Dir(p.history), 0o700), os.WriteFile(p.history, []byte(text), 0o600))
}

func readHistory(file string) []string {
	text, _ := os.ReadFile(file) // The first session has none.
	return strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' })
}
