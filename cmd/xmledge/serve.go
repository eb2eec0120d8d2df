package main

import (
	"context"
	"fmt"
	"reflect"

	"xmledge/internal/app/daemon"
	"xmledge/internal/app/web"
)

// servePage serves the page and API, and begins again when their settings
// change. Only at the start is an address that cannot be had an error.
func (c *cli) servePage(ctx context.Context, d *daemon.Daemon) error {
	for first := true; ctx.Err() == nil; first = false {
		if err := c.serveUntilChanged(ctx, d, first); err != nil {
			return err
		}
	}
	return nil
}

func (c *cli) serveUntilChanged(ctx context.Context, d *daemon.Daemon, first bool) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	settings := d.Engine().Settings()
	server, err := c.listen(d)
	if err != nil && first {
		return err
	} else if err != nil {
		d.Log().Error(err.Error())
	}
	go func() {
		for range d.States(ctx) {
			if now := d.Engine().Settings(); now != settings && (err != nil || !reflect.DeepEqual(now.HTTP, settings.HTTP)) {
				stop()
			}
		}
	}()
	if server != nil {
		return server.Serve(ctx)
	}
	<-ctx.Done()
	return nil
}

// listen returns nil if the page is switched off.
func (c *cli) listen(d *daemon.Daemon) (*web.Server, error) {
	if d.Engine().Settings().HTTP.Listen == "off" {
		return nil, nil
	}
	server, err := web.Listen(d, version())
	if err != nil {
		return nil, err
	}
	if c.hideToken || isJournal(c.stdout) {
		fmt.Fprintf(c.stdout, "Open %s and give it the token in %s\n", server.Address(), server.TokenSource())
	} else {
		fmt.Fprintln(c.stdout, "Open", server.Link())
	}
	return server, nil
}
