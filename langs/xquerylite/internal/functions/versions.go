package functions

import (
	"xmledge/langs/xquerylite/internal/xdm"
	"xmledge/store"
)

func (l library) addVersions() {
	l.add("versions([string?]) document*", Function{Stream: withSingles(versions), Traits: ReadsStore | DocumentOrder | Addition})
	l.add("version(node?=.) integer?", Function{Scalar: ofVersion(versionNumber), Traits: ReadsStore | Addition})
	l.add("version-time(node?=.) dateTime?", Function{Scalar: ofVersion(versionTime), Traits: ReadsStore | Addition})
}

func versions(c Context, args []xdm.Item, yield xdm.Yield) error {
	return c.Versions(optional(args, 0).String())(yield)
}

// ofVersion returns the body of a function that gives nothing for a node of no kept version.
func ofVersion(describe func(store.FileVersion) xdm.Atomic) scalarBody {
	return func(c Context, args []xdm.Item) (xdm.Atomic, error) {
		if !args[0].IsNode() {
			return nil, nil
		}
		v, err := c.Version(args[0].Node)
		if err != nil || v.Number == 0 {
			return nil, err
		}
		return describe(v), nil
	}
}

func versionNumber(v store.FileVersion) xdm.Atomic { return xdm.Integer(v.Number) }
func versionTime(v store.FileVersion) xdm.Atomic   { return xdm.NewDateTime(v.Time) }
