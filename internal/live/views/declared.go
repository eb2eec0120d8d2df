package views

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"xmledge/conf"
	"xmledge/store"
)

// A declared view is one in a settings file. The store remembers which file, so
// that a command run with other settings, or none, does not drop it.

func definitionOf(view conf.View, origin string) store.ViewDefinition {
	d := store.ViewDefinition{Name: view.Name, Kind: store.TableView, Text: view.Rows, Expressions: view.Columns, Origin: origin}
	if view.Regpath != "" {
		d.Kind, d.Text = store.RegpathView, view.Regpath
	} else if view.Plugin != "" {
		d.Kind, d.Text = store.PluginView, view.Plugin
	}
	return d
}

// CheckSettings finds the mistakes in the declared views, without loading any plugin.
func CheckSettings(settings *conf.Settings) error {
	var mistakes []error
	for i, view := range settings.Views {
		_, err := compile(definitionOf(view, ""), nil)
		if declares(settings.Views[:i], view.Name) {
			err = fmt.Errorf("%q is given twice", view.Name)
		}
		if err != nil && !errors.As(err, new(missingPlugin)) {
			mistakes = append(mistakes, settings.Errorf(fmt.Sprintf("view[%d]", i), "%v", err))
		}
	}
	return errors.Join(mistakes...)
}

func declares(views []conf.View, name string) bool {
	return slices.ContainsFunc(views, func(view conf.View) bool { return strings.EqualFold(view.Name, name) })
}

// origin returns the settings file, or "" if there is none.
func (k Keeper) origin() string {
	if absolute, err := filepath.Abs(k.Settings.File); err == nil && k.Settings.File != "" {
		return absolute
	}
	return k.Settings.File
}

func (k Keeper) refuseDeclared(name string) error {
	if declares(k.Settings.Views, name) {
		return fmt.Errorf("the view %s is declared in %s: change it there", name, k.Settings.File)
	}
	return nil
}

func sameDefinition(a, b store.ViewDefinition) bool {
	return a.Name == b.Name && a.Kind == b.Kind && a.Text == b.Text && a.Origin == b.Origin && slices.Equal(a.Expressions, b.Expressions)
}

// differences returns what must be dropped and added for the store to agree with
// the settings. A view that was added by a command is never dropped for them.
func (k Keeper) differences(stored []store.View) (drop []store.View, add []store.ViewDefinition) {
	if k.Guest {
		return nil, nil
	}
	origin := k.origin()
	for _, v := range stored {
		if v.Origin != "" && v.Origin == origin && !declares(k.Settings.Views, v.Name) {
			drop = append(drop, v)
		}
	}
	for _, view := range k.Settings.Views {
		d := definitionOf(view, origin)
		if old, err := find(stored, d.Name); err != nil {
			add = append(add, d)
		} else if old.Origin != "" && !sameDefinition(old.ViewDefinition, d) {
			drop, add = append(drop, *old), append(add, d)
		}
	}
	return drop, add
}

func (k Keeper) agreesWithSettings(stored []store.View) bool {
	drop, add := k.differences(stored)
	return len(drop)+len(add) == 0
}

func (k Keeper) followSettings(w *store.Writer) error {
	stored, err := w.Views()
	if err != nil {
		return err
	}
	drop, add := k.differences(stored)
	for _, v := range drop {
		if err := dropView(w, &v); err != nil {
			return err
		}
	}
	for _, d := range add {
		if err := w.AddView(d); err != nil {
			return err
		}
	}
	return nil
}
