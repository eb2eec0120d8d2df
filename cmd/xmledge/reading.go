package main

import (
	"errors"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"xmledge/internal/ingest/mirror"
	"xmledge/internal/xml/xmlscan"
)

// addReadingFlags adds the flags that say how to read files.
func addReadingFlags(flags *pflag.FlagSet, reading *mirror.Flags) {
	flags.Func("encoding", "read files that declare no encoding as `NAME`", func(name string) error {
		if reading.Encoding = &name; name == "" {
			return nil
		}
		return xmlscan.CheckEncoding(name)
	})
}

// checkReadingFlags refuses those flags where they would do nothing.
func (c *cli) checkReadingFlags(command *cobra.Command) error {
	readsFiles := len(c.flags.in) > 0 || command.Name() == "index" || command.Name() == "watch"
	if readsFiles || c.flags.engine.Reading == (mirror.Flags{}) {
		return nil
	}
	return usageError(command, errors.New("the store's files have been read already: give the flags that say how to read them to index or watch, or use them with --in"))
}
