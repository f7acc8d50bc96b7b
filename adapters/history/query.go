package history

import "time"

// Query asks for a page of one user's history, newest first. A bad one is a FieldError.
type Query struct {
	User   string // required
	Market string // "" for all markets; not for transfers or a statement
	Before uint64 // the Next of the page before, or 0 for the first
	Limit  int    // the most items on the page, up to 1,000; default 100
	Asset  string // "" for all assets; only for a statement
	// From and To keep the items whose time is at or after the one and before the other. Zero is no bound.
	// An order's time is its CreatedAt. Profits have no range.
	From, To time.Time
}

// Page is part of an answer. It belongs to the caller. That to a Query names no other user, except
// the other side of a payment.
type Page[T any] struct {
	Items []T    `json:"items"`
	Next  uint64 `json:"next,omitzero"` // the Before of the next page, or 0 if this is the last
}

// LeaderboardQuery asks for the users who have made the most.
type LeaderboardQuery struct {
	Asset string // required: the cash of the markets to count
	Limit int    // up to 100; default 20
	User  string // if set, this user's own place is given too
	// Settled counts only markets that have been paid out, and a question once all of it has. A
	// refunded market counts for nothing, and a spot market never settles.
	Settled bool
}

// Interval is the length of a candle. Periods begin on the minute, hour or day in UTC.
type Interval string

// The intervals.
const (
	Minute Interval = "minute"
	Hour   Interval = "hour"
	Day    Interval = "day"
)

// Duration returns the interval's length, or 0 if it is none of the three.
func (i Interval) Duration() time.Duration {
	switch i {
	case Minute:
		return time.Minute
	case Hour:
		return time.Hour
	case Day:
		return 24 * time.Hour
	}
	return 0
}

// CandleQuery asks for the latest candles in a range of time.
type CandleQuery struct {
	Market   string    // required
	Interval Interval  // required
	From     time.Time // the first candle is the one that holds this time; zero for no bound
	To       time.Time // the last candle begins before this time; zero for no bound
	Limit    int       // up to 1,000; default 500
}
