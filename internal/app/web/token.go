package web

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

// loadToken returns $XMLEDGE_TOKEN, or else the token in file, which it
// creates with a random one if there is none. The source says which it was.
func loadToken(file string) (token, source string, err error) {
	if token := strings.TrimSpace(os.Getenv("XMLEDGE_TOKEN")); token != "" {
		return token, "$XMLEDGE_TOKEN", nil
	}
	token, err = readToken(file)
	if errors.Is(err, fs.ErrNotExist) || err == nil && token == "" {
		token = rand.Text()
		err = writeToken(file, token)
	}
	if err != nil {
		return "", "", fmt.Errorf("the access token: %w", err)
	}
	return token, file, nil
}

func readToken(file string) (string, error) {
	info, err := os.Stat(file)
	if err != nil {
		return "", err
	}
	if info.Mode().IsRegular() && info.Mode().Perm()&0o077 != 0 && runtime.GOOS != "windows" {
		return "", fmt.Errorf("other users have access to %s: chmod it to 600, or delete it to get a new token", file)
	}
	text, err := os.ReadFile(file)
	return strings.TrimSpace(string(text)), err
}

// writeToken goes through a new file, so that a crash leaves no half of a token.
func writeToken(file, token string) error {
	temporary, err := os.CreateTemp(filepath.Dir(file), filepath.Base(file)+"*")
	if err != nil {
		return err
	}
	defer os.Remove(temporary.Name())
	_, err = temporary.WriteString(token + "\n")
	if err := errors.Join(err, temporary.Sync(), temporary.Close()); err != nil {
		return err
	}
	return os.Rename(temporary.Name(), file)
}

// derive returns a secret for one purpose, from which the token cannot be recovered.
func derive(token, purpose string) string {
	mac := hmac.New(sha256.New, []byte(token))
	mac.Write([]byte(purpose))
	return hex.EncodeToString(mac.Sum(nil))
}

// sameSecret compares in a time that shows neither the content nor the length.
func sameSecret(a, b string) bool {
	x, y := sha256.Sum256([]byte(a)), sha256.Sum256([]byte(b))
	return hmac.Equal(x[:], y[:])
}
