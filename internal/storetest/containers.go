package storetest

import (
	"archive/tar"
	"archive/zip"
	"compress/gzip"
	"encoding/base64"
	"fmt"
	"io"
	"strings"
)

// These make containers out of names and contents, given in turn. Writing to memory cannot fail.

// Zip returns a zip file.
func Zip(namesAndContents ...string) string {
	var file strings.Builder
	w := zip.NewWriter(&file)
	for i := 0; i < len(namesAndContents); i += 2 {
		member, _ := w.Create(namesAndContents[i])
		_, _ = io.WriteString(member, namesAndContents[i+1])
	}
	_ = w.Close()
	return file.String()
}

// Tar returns a tar file whose members all have the same time.
func Tar(namesAndContents ...string) string {
	var file strings.Builder
	w := tar.NewWriter(&file)
	for i := 0; i < len(namesAndContents); i += 2 {
		_ = w.WriteHeader(&tar.Header{Name: namesAndContents[i], Size: int64(len(namesAndContents[i+1]))})
		_, _ = io.WriteString(w, namesAndContents[i+1])
	}
	_ = w.Close()
	return file.String()
}

// Mail returns a mail with a text and attachments.
func Mail(namesAndContents ...string) string {
	file := "From: a@example.org\nMIME-Version: 1.0\nContent-Type: multipart/mixed; boundary=part\n\n--part\n\nHello.\n"
	for i := 0; i < len(namesAndContents); i += 2 {
		file += fmt.Sprintf("--part\nContent-Type: application/octet-stream\nContent-Transfer-Encoding: base64\nContent-Disposition: attachment; filename=%q\n\n%s\n",
			namesAndContents[i], base64.StdEncoding.EncodeToString([]byte(namesAndContents[i+1])))
	}
	return file + "--part--\n"
}

// Gzip returns a gzip file.
func Gzip(content string) string {
	var file strings.Builder
	w := gzip.NewWriter(&file)
	_, _ = io.WriteString(w, content)
	_ = w.Close()
	return file.String()
}
