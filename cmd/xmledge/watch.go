package main

import (
	"errors"
	"net"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"xmledge/conf"
	"xmledge/internal/app/daemon"
)

// services run beside the daemon.
func (c *cli) services() []daemon.Service {
	return []daemon.Service{
		c.servePage,
		daemon.KeepStanding,
	}
}

func (c *cli) watchCommand() *cobra.Command {
	var options daemon.Options
	var archive bool
	command := &cobra.Command{
		Use:   "watch [DIR...]",
		Short: "Index folders, follow their changes, and serve the page and API",
		Long: "Watch runs the daemon. It follows the folders given, those that the settings name,\n" +
			"and those that it was given before: the store remembers them, with --archive and\n" +
			"--poll, until you forget them. Ctrl-C or SIGTERM stops it; SIGHUP reloads the settings.",
		Example: "  xmledge watch ~/exports\n  xmledge watch --archive --listen off /var/spool/readings\n  xmledge watch --poll 30s /mnt/share",
		Args:    pathArguments(0, -1),
		RunE: func(command *cobra.Command, folders []string) error {
			if options.Folders = folders; command.Flags().Changed("archive") {
				options.Watching.Archive = &archive
			}
			return c.watch(command, options)
		},
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
	}
	flags := command.Flags()
	flags.Func("listen", "serve the page and API at `ADDR`, a host and port or off (default 127.0.0.1:8470)", func(address string) error {
		c.flags.engine.Listen = address
		return checkAddress(address)
	})
	flags.BoolVar(&c.hideToken, "hide-token", false, "leave the token out of the link to the page, for output that goes to a log")
	flags.BoolVar(&archive, "archive", false, "keep documents after their files go")
	addRetentionFlag(command, "archive-limit", "drop the oldest archived documents past `BOUNDS` such as 30d, 1000 or 2GB", &c.flags.engine.Reading.ArchiveLimit)
	c.flags.addHistoryFlag(command)
	flags.Func("poll", "list the folders every `DURATION`, such as 10s, in place of notifications; 0 undoes it", func(text string) error {
		var every conf.Duration
		options.Watching.Poll = &every.Duration
		return every.UnmarshalText([]byte(text))
	})
	return command
}

func (c *cli) watch(command *cobra.Command, options daemon.Options) error {
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	log := daemon.NewLog(c.stderr)
	c.flags.engine.Log = func(line string) { log.Warn(line) }
	c.flags.engine.Serial = false
	e, err := c.open()
	if err != nil {
		return err
	}
	options.Reload, options.Log, options.Services = hangups, log, c.services()
	if err = daemon.Run(command.Context(), e, options); err == nil {
		options.Log.Info("stopped")
	}
	return err
}

// checkAddress finds a mistake before the store has been made or has remembered any folder.
func checkAddress(address string) error {
	if _, _, err := net.SplitHostPort(address); err != nil && address != "off" {
		return errors.New("want a host and port, such as 127.0.0.1:8471, or off")
	}
	return nil
}
