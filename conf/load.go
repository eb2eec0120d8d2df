package conf

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/pelletier/go-toml/v2"
)

// Load reads the settings in file. If file is "", it reads $XMLEDGE_CONFIG, or
// else [DefaultFile] if that exists, or else returns the defaults.
// Mistakes in the file come back as one or more joined [*Error] values.
func Load(file string) (*Settings, error) {
	if file == "" {
		file = os.Getenv("XMLEDGE_CONFIG")
	}
	if file == "" {
		// A service or a sudo command may have a home that it cannot enter, or that is no folder.
		file = DefaultFile()
		if _, err := os.Stat(file); err != nil {
			return Default(), nil
		}
	}
	text, err := os.ReadFile(file)
	if err != nil {
		return nil, fmt.Errorf("read the settings: %w", err)
	}
	return Parse(file, text)
}

// Parse reads settings from text. Errors name file, and relative paths start at its folder.
func Parse(file string, text []byte) (*Settings, error) {
	file, err := filepath.Abs(file)
	if err != nil {
		return nil, err
	}
	text = bytes.TrimPrefix(text, []byte("\uFEFF"))
	if bytes.HasPrefix(text, []byte{0xFF, 0xFE}) || bytes.HasPrefix(text, []byte{0xFE, 0xFF}) {
		return nil, &Error{File: file, Line: 1, Message: "the file is in UTF-16; save it as UTF-8"}
	}
	s := Default()
	s.File, s.lines = file, indexLines(text)
	if err := toml.NewDecoder(bytes.NewReader(text)).DisallowUnknownFields().Decode(s); err != nil {
		return nil, s.explain(err, text)
	}
	if err := s.check(); err != nil {
		return nil, err
	}
	return s, nil
}

// explain turns an error of the TOML decoder into errors in the user's terms.
func (s *Settings) explain(err error, text []byte) error {
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		var all []error
		for _, e := range unknown.Errors {
			line, _ := e.Position()
			all = append(all, &Error{File: s.File, Line: line, Message: unknownSetting(e.Key())})
		}
		return errors.Join(all...)
	}
	if e, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ := e.Position()
		return &Error{File: s.File, Line: line, Message: plainMessage(e)}
	}
	return &Error{File: s.File, Line: lineCausing(err, text), Message: err.Error()}
}

// lineCausing places an error that the decoder gives without a position, as
// for a bare number in place of a duration, by decoding ever more lines.
func lineCausing(err error, text []byte) int {
	number, end := 0, 0
	for line := range bytes.Lines(text) {
		number, end = number+1, end+len(line)
		if again := toml.Unmarshal(text[:end], Default()); again != nil && again.Error() == err.Error() {
			return number
		}
	}
	return 0
}

// plainMessage words a decoding error without the names of Go types.
func plainMessage(e *toml.DecodeError) string {
	message := strings.TrimPrefix(e.Error(), "toml: ")
	if strings.Contains(message, "escape") {
		message += "; put a Windows path in single quotes, where a backslash stands for itself"
	}
	if len(e.Key()) == 0 {
		return message
	}
	if typ, depth := typeAt(e.Key()); depth == len(e.Key()) && strings.HasPrefix(message, "cannot ") {
		message = "must be " + describe(typ)
	}
	return strings.Join(e.Key(), ".") + ": " + message
}
