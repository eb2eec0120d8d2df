package daemon

import (
	"context"
	"slices"
	"time"
)

// pluginsEvery is the time between looks at the plugins folder.
const pluginsEvery = 500 * time.Millisecond

// keepPluginsAndViews reloads the plugins that change. It also catches up with the
// views after that, and after a change by a process that lacked their plugins.
func (d *Daemon) keepPluginsAndViews(ctx context.Context) error {
	var seen int64 // the revision at which the views were last looked at
	for ; ctx.Err() == nil; Sleep(ctx, pluginsEvery) {
		if d.engine.Config.ReloadPlugins() {
			d.log.Info("reloaded the plugins")
			seen = -1
		}
		d.showPluginErrors()
		// While changes are pending, the update that stores them sees to the views.
		if state, _ := d.board.current(); state.Revision != seen && state.Pending == 0 && d.catchUpViews(ctx) {
			seen = state.Revision
		}
	}
	return nil
}

func (d *Daemon) showPluginErrors() {
	var messages []string
	for _, problem := range d.engine.Setup().Plugins().Problems {
		messages = append(messages, problem.Message)
	}
	if state, _ := d.board.current(); !slices.Equal(state.PluginErrors, messages) {
		d.board.edit(func(b *board) { b.next.PluginErrors = messages })
	}
}

// catchUpViews leaves a failure of the store to the watch, which reports it and tries again.
func (d *Daemon) catchUpViews(ctx context.Context) (done bool) {
	behind, err := d.engine.Views.Behind()
	if err == nil && behind {
		err = d.engine.Documents.CatchUp(ctx)
	}
	if err != nil && ctx.Err() == nil {
		signal(d.restart)
		Sleep(ctx, lastRetry)
	}
	return err == nil
}
