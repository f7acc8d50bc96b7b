package receipts

import (
	"fmt"
	"math"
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
