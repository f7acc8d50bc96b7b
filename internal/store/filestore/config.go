package filestore

import "github.com/crossbook-go/crossbook/internal/store/disk"

// Config says where a Store lives and how it behaves.
type Config struct {
	FS          disk.FS
	Dir         string
	SegmentSize int64 // a segment takes no more batches once it is this long
	Standby     bool  // take the lock at the first Append
}

// Option changes a Config. It converts to crossbook.FileOption, so this module's tests can pass
// options that package crossbook does not offer.
type Option struct{ apply func(*Config) }

// Apply makes the change that o stands for. The zero Option makes none.
func (c *Config) Apply(o Option) {
	if o.apply != nil {
		o.apply(c)
	}
}

// SegmentSize sets Config.SegmentSize.
func SegmentSize(bytes int64) Option { return Option{func(c *Config) { c.SegmentSize = bytes }} }

// Standby sets Config.Standby.
func Standby() Option { return Option{func(c *Config) { c.Standby = true }} }

// OnDisk puts the store in a directory of another file system.
func OnDisk(fs disk.FS, dir string) Option { return Option{func(c *Config) { c.FS, c.Dir = fs, dir }} }
