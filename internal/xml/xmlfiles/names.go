package xmlfiles

import (
	"path"
	"path/filepath"
	"strings"
)

// MemberMark stands between the path of a container and the name of a member: "a.zip!/b.xml".
const MemberMark = "!" + string(filepath.Separator)

// byExtension lists only extensions that nothing but XML uses. Those that are
// shared with other formats (.ts, .plist, .config) are left to the first bytes.
func byExtension(name string) Verdict {
	plain, compression := CutCompression(strings.ToLower(name))
	switch strings.TrimPrefix(path.Ext(plain), ".") {
	case "xml", "xsd", "xsl", "xslt", "rng", "wsdl", "xhtml", "svg", "rdf", "xmp", "xmi", "xbrl",
		"rss", "atom", "opml", "xspf", "smil", "ttml",
		"gpx", "kml", "tcx", "osm", "graphml", "gexf", "sbml", "bpmn", "dmn", "drawio", "arxml",
		"nxml", "jats", "tei", "dita", "ditamap", "dbk", "docbook", "fb2", "opf", "ncx", "fodt", "fods", "fodp",
		"mathml", "musicxml", "marcxml", "xlf", "xliff", "tmx", "tbx",
		"resx", "trx", "xaml", "csproj", "vbproj", "fsproj", "vcxproj", "nuspec", "wxs", "pom":
		return Take
	case "csv", "tsv", "json", "jsonl", "ndjson", "txt", "log", "sql":
		if compression != "" {
			return Skip // A look inside may take as long as unpacking a megabyte.
		}
	}
	if IsPartOfDTD(plain) {
		return Skip // Its text declaration looks like an XML declaration.
	}
	return IfItsXML
}

// IsPartOfDTD reports whether a name has one of the extensions of DTDs and their modules.
func IsPartOfDTD(name string) bool {
	switch strings.ToLower(path.Ext(name)) {
	case ".dtd", ".ent", ".mod", ".pen":
		return true
	}
	return false
}

// transient reports whether a file name is that of a hidden file, a partial
// download, or an editor's backup or working copy.
func transient(name string) bool {
	if strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$") || strings.HasSuffix(name, "~") ||
		strings.HasPrefix(name, "#") && strings.HasSuffix(name, "#") ||
		strings.HasSuffix(name, "___jb_tmp___") || strings.HasSuffix(name, "___jb_old___") {
		return true
	}
	// Such endings are often numbered: a.xml.tmp4711, a.xml.bak.2.
	switch path.Ext(strings.TrimRight(strings.ToLower(name), "0123456789.-_")) {
	case ".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".download", ".crswap",
		".swp", ".swo", ".swx", ".bak", ".backup", ".old", ".orig", ".rej", ".save",
		".dpkg-new", ".dpkg-old", ".dpkg-tmp", ".rpmsave":
		return true
	}
	return false
}

// hiddenFolder also knows the folders that systems keep on removable and shared volumes.
func hiddenFolder(name string) bool {
	switch name {
	case "lost+found", "__MACOSX", "$RECYCLE.BIN", "System Volume Information", "@eaDir", "#recycle":
		return true
	}
	return strings.HasPrefix(name, ".")
}
