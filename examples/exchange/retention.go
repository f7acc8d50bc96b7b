package main

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log/slog"
	"strconv"
	"strings"
	"time"

	"github.com/crossbook-go/crossbook"
)

const day = 24 * time.Hour

// newDataRetention is for a journal that is empty. One that has no stored retention keeps everything.
var newDataRetention = retention{Markets: period(30 * day), Transfers: period(90 * day), Journal: period(90 * day)}

// retention is crossbook.Retention as it is stored beside the journal.
type retention struct {
	Markets   period `json:"markets"`
	Transfers period `json:"transfers"`
	Journal   period `json:"journal"`
}

// period is a length of time, written as "30d", "12h" or "forever", which is zero.
type period time.Duration

func (p period) String() string {
	switch d := time.Duration(p); {
	case d == 0:
		return "forever"
	case d%day == 0:
		return fmt.Sprintf("%dd", d/day)
	default:
		return d.String()
	}
}

func (p period) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

func (p *period) UnmarshalText(text []byte) error {
	d, err := time.ParseDuration(string(text))
	if days, inDays := strings.CutSuffix(string(text), "d"); inDays {
		var n uint64
		n, err = strconv.ParseUint(days, 10, 16)
		d = time.Duration(n) * day
	}
	// Zero is refused, since it could as well mean "keep nothing".
	if string(text) != "forever" && (err != nil || d <= 0) {
		return errors.New(`must be a time above zero, such as 30d or 12h, or "forever"`)
	}
	*p = period(d)
	return nil
}

// retentionFlags is what the command line changes. A nil field stays as it is stored.
type retentionFlags struct{ markets, transfers, journal *period }

func (f *retentionFlags) declare(flags *flag.FlagSet) {
	declare := func(name, what string, initial period, given **period) {
		usage := fmt.Sprintf("`time` to keep %s, such as 30d or forever; stored with the data, and %s for new data", what, initial)
		flags.Func(name, usage, func(text string) error {
			*given = new(period)
			return (*given).UnmarshalText([]byte(text))
		})
	}
	declare("keep-markets", "a settled market", newDataRetention.Markets, &f.markets)
	declare("keep-transfers", "the ID of a transfer", newDataRetention.Transfers, &f.transfers)
	declare("keep-journal", "events", newDataRetention.Journal, &f.journal)
}

func (f retentionFlags) over(r retention) retention {
	for field, given := range map[*period]*period{&r.Markets: f.markets, &r.Transfers: f.transfers, &r.Journal: f.journal} {
		if given != nil {
			*field = *given
		}
	}
	return r
}

// decide takes the stored JSON, or nil, and returns the retention in force with the JSON to store if
// that has changed. Flags are stored, so that leaving one out of a later start deletes nothing.
func (f retentionFlags) decide(stored []byte, empty bool) (_ crossbook.Retention, changed []byte, err error) {
	var was retention
	if stored != nil {
		if err := json.Unmarshal(stored, &was); err != nil {
			return crossbook.Retention{}, nil, err
		}
	}
	r := f.over(was)
	if stored == nil && empty {
		r = f.over(newDataRetention)
	}
	if r != was || stored == nil && empty {
		changed, err = json.Marshal(r)
	}
	slog.Info("keeping", "markets", r.Markets, "transfers", r.Transfers, "journal", r.Journal)
	return crossbook.Retention{Markets: time.Duration(r.Markets), Transfers: time.Duration(r.Transfers), Journal: time.Duration(r.Journal)}, changed, err
}
