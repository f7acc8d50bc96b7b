package receipts

import (
	"bytes"
	"hash/maphash"
	"math"
	"math/bits"
)

// Key is a user's client ID, as the Table looks it up. It is valid until the next Put.
type Key struct {
	hash   hash
	user   userRef // 0 if the Table holds nothing of theirs
	unused bool    // for sure, so that there is nothing to look up
}

// hash is that of a user and a client ID. Nobody can choose two that collide.
type hash uint64

// rank orders client IDs by their length, and then by how they begin. Those that hold a counter or a time
// rise, and one that is above all of its user's is new. That spares a look in the index, which is too
// large for the processor's cache, and takes longer than placing the order does.
type rank [32]byte

func (r *rank) set(clientID string) {
	*r = rank{byte(min(len(clientID), math.MaxUint8))}
	copy(r[1:], clientID)
}

func (r *rank) above(other *rank) bool { return bytes.Compare(r[:], other[:]) > 0 }

// Key returns the key of a user's client ID.
func (t *Table) Key(name, clientID string) Key {
	id := hash(bits.RotateLeft64(maphash.String(t.seed, clientID), 29))
	ref := t.byName.Get(name)
	if ref == 0 {
		return Key{hash: id ^ t.hashName(name), unused: true}
	}
	var r rank
	r.set(clientID)
	u := t.users.at(ref)
	return Key{id ^ u.hash, ref, r.above(&u.highest)}
}

func (t *Table) hashName(name string) hash { return hash(maphash.String(t.seed, name)) }
