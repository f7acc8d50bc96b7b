package state

import (
	"time"

	"github.com/crossbook-go/crossbook/internal/venue/matching"
)

// outlook is the auction that a market's book gave at some second.
type outlook struct {
	matching.Auction
	second int64
}

// Outlook returns the auction that what a market's book shows would give. One user can cross a great many levels, so
// then it is worked out only once in a second.
func (x *Markets) Outlook(m *Market) matching.Auction {
	const manyLevels = 4096
	if !m.Book.Crossed() {
		return matching.Auction{}
	}
	if second := x.schedule.Now() / int64(time.Second); m.outlook.Levels <= manyLevels || m.outlook.second != second {
		m.outlook = outlook{matching.Uncross(m.Book, m.Tape.Last, true), second}
	}
	return m.outlook.Auction
}
