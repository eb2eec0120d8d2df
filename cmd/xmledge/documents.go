package main

import (
	"strings"

	"github.com/spf13/cobra"

	"xmledge/internal/app/output"
	"xmledge/internal/engine"
	"xmledge/internal/model/result"
	"xmledge/langs"
)

func (c *cli) documentsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "documents [GLOB]",
		Short: "List what the store holds, with size, root element, state and repairs",
		Long: "List the documents, the members of containers among them, and the files that failed.\n" +
			"GLOB chooses as collection() does: it matches the end of a path, or a whole folder or container.\n" +
			"The state is ok, stale (its last good version answers), archived or failed.",
		Example: `  xmledge documents
  xmledge documents '*.xml' --format csv
  xmledge documents --in report.docx`,
		Args: arguments(0, 1),
		RunE: func(command *cobra.Command, args []string) error {
			ctx, name := command.Context(), result.FileName
			if c.flags.format == "text" {
				folder := workingFolder()
				name = func(path string) string { return output.Relative(path, folder) }
			}
			return c.read(ctx, func(env *langs.Env) error {
				return c.print(ctx, env, engine.DocumentColumns(), func(emit func(langs.Item) error) error {
					return engine.ListDocuments(ctx, env.Snapshot, strings.Join(args, ""), name, emit)
				})
			})
		},
	}
}
