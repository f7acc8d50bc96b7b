package records

import (
	"context"
	"slices"
)

// mostCached bounds the memory of one cache between batches.
const mostCached = 100_000

// cache holds the latest rows of a list, as of the Recorder's Progress.
type cache[T any] struct {
	list    List
	entries map[Key]*entry[T]
	wanted  []Key
	changed []Key
	fresh   bool // it disregards the rows that are stored
}

type entry[T any] struct {
	value   T
	changed bool
}

// want notes that a row will be needed, so that one query can load many.
func (c *cache[T]) want(k Key) {
	if c.entries == nil {
		c.entries = map[Key]*entry[T]{}
	}
	if c.entries[k] == nil {
		c.entries[k], c.wanted = new(entry[T]), append(c.wanted, k)
	}
}

// load reads the wanted rows. One that is not stored is the zero T.
func (c *cache[T]) load(ctx context.Context, tables Tables) error {
	const atOnce = 1000
	wanted := c.wanted
	if c.wanted = nil; c.fresh {
		return nil
	}
	for keys := range slices.Chunk(wanted, atOnce) {
		bodies, err := tables.Latest(ctx, c.list, keys)
		if err != nil {
			return err
		}
		for i, body := range bodies {
			if c.entries[keys[i]].value, err = decode[T](c.list, body); err != nil {
				return err
			}
		}
	}
	return nil
}

// get returns a row, and loads with it all that are wanted. If they cannot be read, the batch fails.
func (c *cache[T]) get(b *batch, k Key) *T {
	e := c.entries[k]
	if e == nil || len(c.wanted) > 0 {
		if c.want(k); b.err == nil {
			b.err = c.load(b.ctx, b.tables)
		}
		e = c.entries[k]
	}
	return &e.value
}

// change returns a row, which will be saved.
func (c *cache[T]) change(b *batch, k Key) *T {
	value := c.get(b, k)
	if e := c.entries[k]; !e.changed {
		e.changed, c.changed = true, append(c.changed, k)
	}
	return value
}

// flush adds the changed rows to the batch. describe gives a row's ID and Rank.
func (c *cache[T]) flush(b *batch, describe func(*T) (int64, string)) {
	for _, k := range c.changed {
		e := c.entries[k]
		id, rank := describe(&e.value)
		b.add(Row{List: c.list, Key: k, ID: id, Rank: rank}, &e.value)
		e.changed = false
	}
	c.changed = c.changed[:0]
}

// trim forgets rows at random once there are too many. None may be waiting for flush.
func (c *cache[T]) trim() {
	for k := range c.entries {
		if len(c.entries) <= mostCached {
			return
		}
		delete(c.entries, k)
	}
}
