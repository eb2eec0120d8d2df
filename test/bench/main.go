// Bench measures the real binary, beside BaseX and grep where they do the same work.
//
//	go run ./test/bench [-quick] [-corpus NAME=FOLDER] [MEASUREMENT...]
//
// It needs Debian's time, unicode-cldr-core and kanjidic-xml, and uses basex if
// that is installed. It generates its other data. Each measurement is a file here.
package main

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

type measurement struct {
	title string
	take  func(*bench)
}

// measurements is filled by the init function of each one's file.
var measurements = map[string]measurement{}

// A bench is what the measurements of one run share.
type bench struct {
	binary  string
	work    string            // removed at the end
	quick   bool              // use small data: this tries the benchmark, and its figures mean little
	folders map[string]string // of the corpora given or made so far
	stores  map[string]string // by corpus
}

func main() {
	b := &bench{folders: map[string]string{}, stores: map[string]string{}}
	flag.StringVar(&b.binary, "binary", "", "measure this `program`, not one built from the source")
	flag.BoolVar(&b.quick, "quick", false, "use small data")
	flag.Func("corpus", "`NAME=FOLDER`: use this folder for a corpus, such as real XMark data for xmark-x10", b.giveCorpus)
	flag.Usage = usage
	flag.Parse()
	if err := b.takeAll(flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func usage() {
	fmt.Fprintln(os.Stderr, "usage: go run ./test/bench [flags] [MEASUREMENT...]")
	flag.PrintDefaults()
	fmt.Fprintln(os.Stderr, "measurements (all, if none is named):")
	for _, name := range slices.Sorted(maps.Keys(measurements)) {
		fmt.Fprintf(os.Stderr, "  %-12s %s\n", name, measurements[name].title)
	}
}

func (b *bench) giveCorpus(value string) (err error) {
	name, folder, ok := strings.Cut(value, "=")
	if !ok {
		return errors.New("want NAME=FOLDER")
	}
	b.folders[name], err = filepath.Abs(folder)
	return err
}

func (b *bench) takeAll(names []string) (err error) {
	if len(names) == 0 {
		names = slices.DeleteFunc(slices.Sorted(maps.Keys(measurements)), func(name string) bool { return name == "soak" })
	}
	for _, name := range names {
		if measurements[name].take == nil {
			return fmt.Errorf("there is no measurement %q; -help lists them", name)
		}
	}
	if b.work, err = os.MkdirTemp("", "xmledge-bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.work)
	if err := b.findBinary(); err != nil {
		return err
	}
	for _, name := range names {
		fmt.Printf("\n## %s\n", measurements[name].title)
		err = errors.Join(err, b.take(name))
	}
	return err
}

func (b *bench) findBinary() (err error) {
	if b.binary != "" {
		b.binary, err = filepath.Abs(b.binary)
		return err
	}
	b.binary = filepath.Join(b.work, "xmledge")
	build := exec.Command("go", "build", "-o", b.binary, "xmledge/cmd/xmledge")
	build.Env, build.Stderr = append(os.Environ(), "CGO_ENABLED=0"), os.Stderr
	return build.Run()
}

// A failure ends one measurement, and the others go on.
type failure struct{ error }

func (b *bench) take(name string) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case failure:
			err = fmt.Errorf("%s: %w", name, cause.error)
		default:
			panic(cause)
		}
	}()
	measurements[name].take(b)
	return nil
}

func must(err error) {
	if err != nil {
		panic(failure{err})
	}
}

func get[T any](value T, err error) T {
	must(err)
	return value
}

// expect fails the measurement unless its work was done rightly.
func expect(holds bool, format string, args ...any) {
	if !holds {
		must(fmt.Errorf(format, args...))
	}
}

// scale returns full, or quick under -quick.
func (b *bench) scale(full, quick int) int {
	if b.quick {
		return quick
	}
	return full
}

// scratch returns a new, empty folder.
func (b *bench) scratch() string { return get(os.MkdirTemp(b.work, "")) }
