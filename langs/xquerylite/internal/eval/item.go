package eval

import "xmledge/langs/xquerylite/internal/xdm"

// Item is the one type of item, under a short name.
type Item = xdm.Item

func boolean(b bool) Item { return Item{Atom: xdm.Boolean(b)} }

func integer(n int) Item { return Item{Atom: xdm.Integer(n)} }
