package receipts

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/internal/journal"
)

func put(t *Table, user, id string, at Moment) Handle {
	var w journal.Writer
	r := &journal.Receipt{Order: journal.Order{ID: 1, User: user, ClientID: id}}
	w.Put(journal.ReceiptNote, r)
	return t.Put(t.Key(user, id), r, w.Take(), at)
}

func (t *Table) has(user, id string, now int64) bool {
	return t.Get(t.Key(user, id), user, id, now) != nil
}

func TestAFloodPushesOutOnlyItsOwnSendersReceipts(t *testing.T) {
	table := New(100, 50)
	table.End(put(table, "ann", "ended", Moment{}), Moment{})
	put(table, "eve", "open", Moment{})
	for i := range 10_000 {
		at := Moment{Call: uint32(i + 1)}
		table.End(put(table, "eve", fmt.Sprint(i), at), at)
	}
	assert.True(t, table.has("ann", "ended", 99))
	assert.False(t, table.has("ann", "ended", 100))
	assert.True(t, table.has("eve", "open", 1e9))
	assert.True(t, table.has("eve", "9950", 0))
	assert.False(t, table.has("eve", "9949", 0))
	assert.Less(t, table.entries.last, Handle(60))
}

func TestEveryReceiptIsFoundUntilItExpires(t *testing.T) {
	const seed, window = 1, 3000
	random, table := rand.New(rand.NewPCG(seed, 0)), New(window, math.MaxInt)
	ended := map[string]int64{}
	for now := range int64(60_000) {
		id := strings.Repeat("x", random.IntN(3)*70) + fmt.Sprint(random.IntN(3000))
		when, used := ended[id]
		want := used && now-when < window
		require.Equal(t, want, table.has("ann", id, now), "seed %d, at %d", seed, now)
		if at := (Moment{Now: now, Date: now, Sure: now - 1}); !want {
			table.End(put(table, "ann", id, at), at)
			ended[id] = now
		}
	}
	assert.Less(t, table.entries.last, Handle(window))
}

func TestRisingIDsAreFoundAgainAmongOthers(t *testing.T) {
	const seed, window = 1, 500
	type use struct{ user, id string }
	random, table := rand.New(rand.NewPCG(seed, 0)), New(window, math.MaxInt)
	ended, skipped := map[use]int64{}, 0
	for now := range int64(30_000) {
		// Later users come so seldom that all their receipts expire in between. One's IDs differ past their rank.
		u := use{fmt.Sprint(bits.TrailingZeros32(random.Uint32())), fmt.Sprint(now)}
		if random.IntN(100) == 0 {
			u.id = fmt.Sprint(now - random.Int64N(2*window))
		}
		if u.user == "1" {
			u.id = strings.Repeat("x", len(rank{})) + u.id
		}
		when, used := ended[u]
		want := used && now-when < window
		require.Equal(t, want, table.has(u.user, u.id, now), "seed %d, at %d", seed, now)
		if table.Key(u.user, u.id).unused {
			skipped++
		}
		if at := (Moment{Now: now, Date: now, Sure: now - 1}); !want {
			table.End(put(table, u.user, u.id, at), at)
			ended[u] = now
		}
		if random.IntN(200) == 0 {
			require.True(t, table.has(u.user, u.id, now), "seed %d, at %d", seed, now)
		}
	}
	assert.Greater(t, skipped, 20_000, "IDs that needed no lookup")
}
