package conf

// Limits bound what one file or query may cost. The defaults lie well above real use.
type Limits struct {
	// Depth is how deep elements may nest.
	Depth int `toml:"depth"`
	// Name is the size of one element, attribute or entity name.
	Name Size `toml:"name"`
	// Value is the size of one text node, attribute value, comment or instruction.
	Value Size `toml:"value"`
	// Attributes is the number of attributes on one element.
	Attributes int `toml:"attributes"`
	// Names is the number of distinct names in one document.
	Names int `toml:"names"`
	// Paths is the number of distinct paths in one document.
	Paths int `toml:"paths"`
	// EntityGrowth is how many times its own size a document may grow by expanding entities.
	EntityGrowth int `toml:"entity_growth"`
	// GzipGrowth is how many times its own size a compressed file or a container may grow when unpacked.
	GzipGrowth int `toml:"gzip_growth"`
	// Dictionary is the memory that unpacking one xz or zstd file may ask for.
	Dictionary Size `toml:"dictionary"`
	// Nesting is how many containers may lie one inside another.
	Nesting int `toml:"nesting"`
	// Members is the number of files in one container, with those in the containers inside it.
	Members int `toml:"members"`
	// Query is the size of a query's text.
	Query Size `toml:"query"`
}

// MaxDictionary is the highest Limits.Dictionary. It is the largest that xz writes.
const MaxDictionary = 1536 * MB

func defaultLimits() Limits {
	return Limits{
		Depth:        10_000,
		Name:         64 * KB,
		Value:        128 * MB,
		Attributes:   10_000,
		Names:        250_000,
		Paths:        200_000,
		EntityGrowth: 100,
		GzipGrowth:   500,
		Dictionary:   128 * MB,
		Nesting:      8,
		Members:      1_000_000,
		Query:        1 * MB,
	}
}

func (l *Limits) check(c *checker) {
	c.positive("limits.depth", int64(l.Depth))
	c.positive("limits.name", int64(l.Name))
	c.positive("limits.value", int64(l.Value))
	c.positive("limits.attributes", int64(l.Attributes))
	c.positive("limits.names", int64(l.Names))
	c.positive("limits.paths", int64(l.Paths))
	c.positive("limits.entity_growth", int64(l.EntityGrowth))
	c.positive("limits.gzip_growth", int64(l.GzipGrowth))
	c.require(l.Dictionary >= MB && l.Dictionary <= MaxDictionary, "limits.dictionary", "must be between 1MB and %s", MaxDictionary)
	c.positive("limits.nesting", int64(l.Nesting))
	c.positive("limits.members", int64(l.Members))
	c.positive("limits.query", int64(l.Query))
	c.require(l.Name <= GB, "limits.name", "must be at most %s", GB)
	c.require(l.Value <= 500*MB, "limits.value", "must be at most 500MB") // A block numbers its words in 28 bits.
}
