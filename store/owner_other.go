//go:build !unix

package store

import "io/fs"

func mayWrite(_ string, info fs.FileInfo) error {
	if !info.IsDir() && info.Mode()&0o200 == 0 {
		return fs.ErrPermission
	}
	return nil
}

func otherOwner(fs.FileInfo) string { return "" }

func giveToOwner(_, _ string) {}
