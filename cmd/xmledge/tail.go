package main

import (
	"errors"

	"github.com/spf13/cobra"

	"xmledge/internal/app/output"
	"xmledge/internal/engine"
	"xmledge/store"
)

func (c *cli) tailCommand() *cobra.Command {
	var request engine.TailRequest
	var last uint32
	var once bool
	command := &cobra.Command{
		Use:   "tail NAME",
		Short: "Show a standing query's results, and follow them",
		Long: "Show the results that a standing query has kept, and then each new one until Ctrl-C.\n" +
			"Standing queries are the [[standing]] sections of the daemon's settings.",
		Example:           "  xmledge tail alarms\n  xmledge tail alarms --last 5 --no-follow\n  xmledge tail alarms --after 1200 --format jsonl",
		Args:              arguments(1, 1),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(command *cobra.Command, args []string) error {
			byLast := command.Flags().Changed("last")
			if request.After < 0 || byLast && command.Flags().Changed("after") {
				return usageError(command, errors.New("give --last N or --after ROW, with a number that is not negative"))
			}
			e, err := c.open()
			if err != nil {
				return err
			}
			request.Name, request.Limit, request.Follow = args[0], c.flags.limit.or(0), !once
			request.Missed = func(rows int64) {
				c.warnf("xmledge: %d rows were dropped by the query's keep or keep_for before they were shown", rows)
			}
			info, err := e.Standing.Describe(request.Name)
			if err != nil {
				return err
			}
			if byLast {
				request.After = max(info.LastRow-int64(last), info.LastRow-info.Rows)
			}
			if info.Error != "" {
				c.warnf("xmledge: its latest failure: %s", info.Error)
			}
			if !e.Upkeep.HasDaemon() && request.Follow {
				c.warnf("xmledge: no daemon is running on this store; waiting for `xmledge watch` to add rows")
			}
			ctx := command.Context()
			return output.Tail(ctx, e.Env(), c.stdout, c.outputOptions(), request.Name, func(show func([]store.StandingRow) error) error {
				return e.Standing.Tail(ctx, request, show)
			})
		},
	}
	flags := command.Flags()
	flags.Uint32VarP(&last, "last", "n", 0, "begin with the last `N` rows, not with all that are kept")
	flags.Int64Var(&request.After, "after", 0, "begin after the row with this `ID`")
	flags.BoolVar(&once, "no-follow", false, "stop after the rows that are there now")
	return command
}
