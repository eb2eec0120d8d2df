package xmledge

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"

	"xmledge/conf"
	"xmledge/internal/engine"
	"xmledge/internal/model/result"
	"xmledge/internal/xml/xmlscan"
	"xmledge/langs"
)

// An Option changes how Open sets up a DB.
type Option func(*config) error

type config struct {
	engine engine.Options
	log    *slog.Logger
}

// Settings reads a settings file, with its folders, limits, views, standing queries and plugins.
// Without it the defaults apply, whatever settings and plugins the user has for the command line.
func Settings(file string) Option {
	return func(c *config) error {
		c.engine.Config = file
		return nil
	}
}

// Memory sets the one budget that the DB's cache and all its calls under way share, in bytes.
// It leaves the Go runtime's own limit alone, so garbage comes on top
// unless the program sets that too.
func Memory(bytes int64) Option {
	return func(c *config) error {
		if c.engine.Memory = conf.Size(bytes); c.engine.Memory < conf.MinMemory {
			return fmt.Errorf("the memory budget must be at least %s", conf.MinMemory)
		}
		return nil
	}
}

// Logger takes warnings, notices such as "did you mean", and what Watch does. Without it they are dropped.
func Logger(log *slog.Logger) Option {
	return func(c *config) error {
		c.log = cmp.Or(log, c.log)
		return nil
	}
}

// Unpack reads the XML inside the zip, Office, tar and mail files of the folders that the DB
// indexes or watches. The store remembers this option, and the next three, for those paths.
func Unpack(on bool) Option {
	return func(c *config) error {
		c.engine.Reading.Unpack = &on
		return nil
	}
}

// XInclude puts what each xi:include element names in its place.
func XInclude(on bool) Option {
	return func(c *config) error {
		c.engine.Reading.XInclude = &on
		return nil
	}
}

// Recover reads on past the flaws that have more than one reading, with a warning at each.
func Recover(on bool) Option {
	return func(c *config) error {
		c.engine.Reading.Recover = &on
		return nil
	}
}

// Encoding is that of the files which declare none, or whose bytes disprove their label.
// The name "" returns to the settings.
func Encoding(name string) Option {
	return func(c *config) error {
		if c.engine.Reading.Encoding = &name; name == "" {
			return nil
		}
		return xmlscan.CheckEncoding(name)
	}
}

// Language adds a query language, which Lang chooses by its name.
func Language(language langs.Language) Option {
	return func(c *config) error {
		name := language.Name()
		if c.engine.Extensions.Languages[name] != nil || engine.Builtins().Languages[name] != nil {
			return fmt.Errorf("there is a language called %q already", name)
		}
		c.engine.Extensions.Languages[name] = language
		return nil
	}
}

// Function adds a function that XQuery calls as go:NAME, from any goroutine. Each argument is
// a sequence. The result may be any value that Var takes, and an error ends the query.
func Function(name string, function func(ctx context.Context, arguments [][]Item) (any, error)) Option {
	call := func(ctx context.Context, env *langs.Env, given [][]langs.Item) ([]langs.Item, error) {
		d, arguments := detacher{result.Locator{Revisions: env.Snapshot}}, make([][]Item, len(given))
		for i, sequence := range given {
			for _, item := range sequence {
				arguments[i] = append(arguments[i], d.item(item))
			}
		}
		value, err := function(ctx, arguments)
		if err != nil {
			return nil, fmt.Errorf("go:%s: %w", name, err)
		}
		return sequenceOf(value)
	}
	return func(c *config) error {
		if c.engine.Extensions.Functions[name] != nil {
			return fmt.Errorf("there is a function called %q already", name)
		}
		c.engine.Extensions.Functions[name] = call
		return nil
	}
}
