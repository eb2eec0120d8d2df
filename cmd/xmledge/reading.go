package main

import (
	"errors"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"xmledge/internal/ingest/mirror"
	"xmledge/internal/xml/xmlscan"
)

// addReadingFlags adds the flags that say how to read files.
func addReadingFlags(flags *pflag.FlagSet, reading *mirror.Flags) {
	addSwitch(flags, "recover", "read on past damage in files, with a warning at each place", &reading.Recover)
	flags.Func("encoding", "read as `NAME` the files that declare no encoding, or whose bytes disprove it", func(name string) error {
		if reading.Encoding = &name; name == "" {
			return nil
		}
		return xmlscan.CheckEncoding(name)
	})
	addSwitch(flags, "unpack", "read the XML inside zip, Office, tar and mail files", &reading.Unpack)
	addSwitch(flags, "xinclude", "put what each xi:include element names in its place", &reading.XInclude)
}

// addSwitch adds a flag that leaves *on nil unless it is given.
func addSwitch(flags *pflag.FlagSet, name, usage string, on **bool) {
	flags.BoolFunc(name, usage, func(text string) error {
		value, err := strconv.ParseBool(text)
		*on = &value
		return err
	})
}

// checkReadingFlags refuses those flags where they would do nothing.
func (c *cli) checkReadingFlags(command *cobra.Command) error {
	readsFiles := len(c.flags.in) > 0 || command.Name() == "index" || command.Name() == "watch" ||
		command.Name() == "diff" && command.Flags().NArg() == 2
	given := c.flags.engine.Reading
	if command.Name() == "stream" {
		given.Encoding, given.Recover = nil, nil
	}
	if readsFiles || given == (mirror.Flags{}) {
		return nil
	}
	return usageError(command, errors.New("the store's files have been read already: give the flags that say how to read them to index or watch, or use them with --in"))
}
