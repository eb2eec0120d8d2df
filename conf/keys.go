package conf

// A Key declares references that no DTD does, for => and regular paths to follow.
type Key struct {
	// From is the path of the referring attributes: "//order/@customer".
	From string `toml:"from"`
	// To is the path of the elements referred to: "//customer".
	To string `toml:"to"`
	// By is the attribute or child of those elements that holds the key: "@number" or "code".
	By string `toml:"by"`
	// AcrossFiles looks for the elements in every document, not only in the referring one.
	AcrossFiles bool `toml:"across_files"`
}

func checkKeys(c *checker, keys []Key) {
	for i, key := range keys {
		at := item("key", i)
		c.present(at+".from", key.From)
		c.present(at+".to", key.To)
		c.present(at+".by", key.By)
	}
}
