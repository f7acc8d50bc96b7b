// Package records turns events into the rows of a History, and rows into answers. A database only
// has to keep them: see [Tables].
package records

import (
	"context"
	"iter"
	"time"
)

// List is a kind of row.
type List string

// The lists. Each comment gives a row's Owner, Scope and ID.
const (
	Orders    List = "orders"    // user, market, order ID
	Trades    List = "trades"    // user, market, trade ID
	Transfers List = "transfers" // user, none, event number
	Payouts   List = "payouts"   // user, market, event number
	Statement List = "statement" // user, asset, the serial number of the first of the row's lines
	Profits   List = "profits"   // user, market, the market's serial number
	Accounts  List = "accounts"  // user, asset, serial number
	Candles   List = "candles"   // the market's serial number and the interval, none, Unix time
	Markets   List = "markets"   // none, market, serial number
	Assets    List = "assets"    // none, asset, serial number
	Questions List = "questions" // none, question, the serial number of one of its markets
	Standings List = "standings" // user, asset, the asset's serial number
	Books     List = "books"     // asset, asset, event number
	Runs      List = "runs"      // a list, none, an ID in that list
	Tasks     List = "tasks"     // none, none, its place in the queue
)

// Final reports whether a list's rows are saved once, and never change.
func (l List) Final() bool { return l == Trades || l == Transfers || l == Payouts || l == Statement }

// Ranked reports whether a list's rows have a Rank.
func (l List) Ranked() bool { return l == Accounts || l == Standings }

// Key is what the rows of a list are searched by.
type Key struct{ Owner, Scope string }

// Row is one item. Its List, Owner and ID tell it from all others.
type Row struct {
	List List
	Key
	ID      int64
	Rank    string // of an account on the leaderboard, where the lowest comes first
	Created int64  // of an order, in Unix microseconds; saving the row again does not change it
	Body    []byte // JSON
}

// Range asks for an owner's rows whose IDs are at least From and below Before, the highest first.
// An empty Scope means any.
type Range struct {
	List List
	Key
	From, Before int64
	Limit        int
}

// Progress says how far the rows have got. The zero Progress is that of empty tables.
type Progress struct {
	Last   uint64 `json:"last"`   // the last event recorded
	Serial int64  `json:"serial"` // the last serial number given out
	// Order is the highest order ID seen, and Collector the account that the last taker's fee went to.
	// Only events of formats 1 and 2 move them on.
	Order     uint64 `json:"order"`
	Collector string `json:"collector,omitzero"`
	// Skipped is the number of events that had been pruned when recording began.
	Skipped uint64    `json:"skipped,omitzero"`
	Since   time.Time `json:"since,omitzero"` // when the skipped events end
	// Opening is the snapshot that recording began from. Serial numbers up to Abandoned were given out
	// by a beginning from another snapshot, which was cut short.
	Opening   uint64 `json:"opening,omitzero"`
	Abandoned int64  `json:"abandoned,omitzero"`
	// Sums are the opening.Sum of the last few events, up to Last. An older release drops them.
	Sums []uint32 `json:"sums,omitzero"`
	// Goal is the event at which a rebuild ends, until it has.
	Goal uint64 `json:"goal,omitzero"`

	Command uint64        `json:"command,omitzero"` // of the last event
	Tips    map[List]*Tip `json:"tips,omitzero"`
	Tasks   Queue         `json:"tasks,omitzero"`
	// Steps counts the writes that move neither Last nor Serial, from 1. It is 0 under an older release.
	Steps int64 `json:"steps,omitzero"`
	// Upgraded is the last serial number that an older release gave out. Its rows are Unsorted until the
	// runs and the books have been worked out, and Uninformed until an Engine has told the rest.
	Upgraded   int64 `json:"upgraded,omitzero"`
	Unsorted   bool  `json:"unsorted,omitzero"`
	Uninformed bool  `json:"uninformed,omitzero"`
}

// Stamp and Last together change with every write. An older release takes Serial for the Stamp, and so
// cannot save after this one has.
func (p *Progress) Stamp() int64 { return p.Serial + p.Steps }

// Accounted returns the last event that every row reflects.
func (p *Progress) Accounted() uint64 {
	if p.Tasks.Since > 0 {
		return p.Tasks.Since - 1
	}
	return p.Last
}

// Tables is a database. Its methods may be called concurrently.
type Tables interface {
	Progress(ctx context.Context) (Progress, error)
	// Save adds or replaces rows and stores the Progress to, all or nothing. Unless the stored
	// Progress has the Last and Stamp of from, it does nothing and returns false. The rows can be
	// ranged over once, and are still being encoded while the first are saved.
	Save(ctx context.Context, from, to Progress, rows iter.Seq2[*Row, error]) (saved bool, err error)
	// Latest returns for each key the body of the row with the highest ID, or nil if there is none.
	Latest(ctx context.Context, list List, keys []Key) ([][]byte, error)
	// Range returns the ID, Created and Body of rows.
	Range(ctx context.Context, r Range) ([]Row, error)
	// Across returns the ID, Owner and Body of all owners' Transfers, Payouts or Profits, by ID and then
	// by Owner, the highest first. If r has an Owner, the ID Before is wanted too, for the owners below it.
	Across(ctx context.Context, r Range) ([]Row, error)
	// Top returns the bodies of an asset's rows that have a Rank, by that and then by Owner.
	Top(ctx context.Context, list List, asset string, limit int) ([][]byte, error)
	// Ahead counts an asset's rows that have a lower Rank, and stops at most.
	Ahead(ctx context.Context, list List, asset, rank string, most int) (int, error)
	// Replay gives use every item of Orders, Trades, Transfers, Payouts or the Statement, in order of ID.
	// Only a line comes with its body. It sorts the whole list, and use may Save meanwhile.
	Replay(ctx context.Context, list List, use func(id int64, at time.Time, body []byte) error) error
}
