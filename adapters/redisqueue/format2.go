package redisqueue

import "github.com/crossbook-go/crossbook"

// readFormat2 is for the events of formats 1 and 2, which do not name their command. There an
// order's command goes on until the order rests or ends.
func (q *recovery) readFormat2(e crossbook.Event) {
	if q.trading != nil && arriving(&q.trading.result.Order) {
		q.follow(e)
	} else {
		q.match(e)
	}
}

func arriving(o *crossbook.Order) bool {
	return !o.Resting && o.Status != crossbook.Filled && o.Status != crossbook.Cancelled
}
