package conf

import "time"

// Plugins says where the Lua plugins are and what they may use.
type Plugins struct {
	// Dir is the only folder from which plugins load. It need not exist.
	Dir string `toml:"dir"`
	// Timeout is the time that one call of a plugin may take.
	Timeout Duration `toml:"timeout"`
	// Memory is the memory that one plugin may hold.
	Memory Size `toml:"memory"`
	// Depth is how deep a plugin's calls may nest.
	Depth int `toml:"depth"`
}

func defaultPlugins() Plugins {
	return Plugins{
		Dir:     inSettingsFolder("plugins"),
		Timeout: Duration{Duration: 5 * time.Second},
		Memory:  64 * MB,
		Depth:   200,
	}
}

func (p *Plugins) check(c *checker) {
	c.resolve(&p.Dir)
	c.positive("plugins.timeout", int64(p.Timeout.Duration))
	c.positive("plugins.memory", int64(p.Memory))
	c.positive("plugins.depth", int64(p.Depth))
}
