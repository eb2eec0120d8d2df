package plugins

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"xmledge/plugins/internal/script"
)

//go:embed shipped skeletons types
var embedded embed.FS

const shippedPrefix = "shipped:"

// embeddedText returns "" for a file that is not there.
func embeddedText(path string) string {
	text, _ := embedded.ReadFile(path)
	return string(text)
}

func embeddedNames(folder string) (names []string) {
	entries, _ := embedded.ReadDir(folder) // The compiler has seen that it is there.
	for _, entry := range entries {
		names = append(names, strings.TrimSuffix(entry.Name(), ".lua"))
	}
	return names
}

func loadShipped(ctx context.Context, options Options) (files []*file) {
	for _, name := range embeddedNames("shipped") {
		f := &file{path: shippedPrefix + name + ".lua"}
		f.load(ctx, options, embeddedText("shipped/"+name+".lua"))
		files = append(files, f)
	}
	return files
}

// Source returns the text of a plugin that ships in the program.
func Source(name string) (string, error) {
	if source := embeddedText("shipped/" + strings.TrimSuffix(strings.TrimPrefix(name, shippedPrefix), ".lua") + ".lua"); source != "" {
		return source, nil
	}
	return "", fmt.Errorf("no plugin named %q ships in xmledge: choose from %s", name, strings.Join(embeddedNames("shipped"), ", "))
}

// Annotations returns the API's types, for the Lua language server.
func Annotations() string { return embeddedText("types/xmledge.lua") }

// Kinds returns the kinds of thing that a plugin may register.
func Kinds() []string { return embeddedNames("skeletons") }

// Create writes a working plugin of a kind to NAME.lua in the plugins folder, and
// returns its path. It also puts the Annotations where the language server finds them.
func Create(options Options, kind, name string) (path string, err error) {
	if kind == "function" {
		kind = string(script.Function)
	}
	switch {
	case !slices.Contains(Kinds(), kind):
		return "", fmt.Errorf("unknown kind of plugin %q: choose from %s", kind, strings.Join(Kinds(), ", "))
	case !script.ValidName(name):
		return "", fmt.Errorf("bad name %.70q: %s", name, script.NameRule)
	case isBuiltIn(script.Kind(kind), name, options.Builtins):
		return "", fmt.Errorf("the %s %q is built in: choose another name", kind, name)
	case options.Settings.Dir == "":
		return "", errors.New("there is no plugins folder: name one with --plugins")
	}
	types := filepath.Join(options.Settings.Dir, "types")
	if err := os.MkdirAll(types, 0o755); err != nil {
		return "", err
	}
	path = filepath.Join(options.Settings.Dir, name+".lua")
	if err := writeNew(path, strings.ReplaceAll(embeddedText("skeletons/"+kind+".lua"), "NAME", name)); os.IsExist(err) {
		return "", fmt.Errorf("%s exists, and has not been changed", path)
	} else if err != nil {
		return "", err
	}
	if err := writeNew(filepath.Join(types, "xmledge.lua"), Annotations()); !os.IsExist(err) {
		return path, err
	}
	return path, nil
}

func writeNew(path, text string) error {
	created, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return err
	}
	_, err = created.WriteString(text)
	return errors.Join(err, created.Close())
}
