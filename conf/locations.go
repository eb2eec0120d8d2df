package conf

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
)

// DefaultFile returns the settings file that is read when none is named, or
// "" if the user has no settings folder.
func DefaultFile() string { return inSettingsFolder("xmledge.toml") }

// StorePath returns the absolute path of the store: flag if it is not "", else
// $XMLEDGE_DB, else the db setting, which defaults to the user's data folder.
func (s *Settings) StorePath(flag string) (string, error) {
	for _, path := range []string{flag, os.Getenv("XMLEDGE_DB"), s.DB} {
		if path != "" {
			return filepath.Abs(path)
		}
	}
	return "", errors.New("there is no home folder to keep the store in; name one with --db or XMLEDGE_DB")
}

func inSettingsFolder(name string) string {
	folder, err := os.UserConfigDir()
	if err != nil {
		return ""
	}
	return filepath.Join(folder, "xmledge", name)
}

func defaultStore() string {
	folder := dataFolder()
	if folder == "" {
		return ""
	}
	return filepath.Join(folder, "xmledge", "xmledge.db")
}

func dataFolder() string {
	if folder := os.Getenv("XDG_DATA_HOME"); filepath.IsAbs(folder) {
		return folder
	}
	if runtime.GOOS == "windows" {
		return os.Getenv("LocalAppData")
	}
	home, err := os.UserHomeDir()
	switch {
	case err != nil:
		return ""
	case runtime.GOOS == "darwin":
		return filepath.Join(home, "Library", "Application Support")
	}
	return filepath.Join(home, ".local", "share")
}
