package venue

import (
	"cmp"
	"math"
	"time"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
)

// used reports whether a key's ID is in use, and if so whether by the same command.
func (v *Venue) used(k *journal.Key) (used, same bool) {
	k.Time = v.dateOfKey()
	return v.keys.Used(k, v.Now())
}

// remember notes that a key is used, from now unless it has a time.
func (v *Venue) remember(k journal.Key) {
	k.Time = cmp.Or(k.Time, v.dateOfKey())
	v.keys.Put(&k)
	v.keys.DropOldest(v.Sure(), v.Now()) // a follower fires no timer
	v.keys.DropOldest(v.Sure(), v.Now())
	if !v.keyExpiry.Set() {
		v.watchKeys()
	}
}

// watchKeys sets a timer to give back the memory of expired keys.
func (v *Venue) watchKeys() {
	next, ok := v.keys.NextExpiry()
	if !ok || v.Now() == math.MaxInt64 { // no time is later, so the timer would be due again at once
		return
	}
	v.keyExpiry = v.timers.Add(&v.general, max(min(next, v.after(v.config.KeepKeys)), v.after(time.Second)), func() {
		v.jobs = append(v.jobs, &Job{slice: func() bool {
			for ; !v.spent(); v.effort-- {
				if !v.keys.DropOldest(v.Sure(), v.Now()) {
					v.timers.Remove(v.keyExpiry)
					v.watchKeys()
					return true
				}
			}
			return false
		}})
	})
}

// forget drops a market that has been settled for long enough. A question goes whole, with the last
// of its markets to be due.
func (v *Venue) forget(m *Market) {
	markets := []*Market{m}
	if m.question != nil {
		markets = m.question.markets
	}
	for _, m := range markets {
		if m.status.Status != contract.Settled || later(m.status.At, v.config.KeepMarkets) > v.Now() {
			return
		}
	}
	for _, m := range markets {
		v.mention(m)
		v.applyAndRecord(journal.MarketForgotten, &journal.Forgotten{Market: m.Index, Question: m.questionID()})
	}
}

func (v *Venue) applyForgotten(m *Market) {
	v.timers.Remove(m.alarm)
	v.markets.Delete(m.ID)
	v.latest = nil
	v.byIndex.Delete(m.Index)
	v.byStatus[0].Delete(m)
	v.byStatus[m.status.Status].Delete(m)
	if q := m.question; q != nil {
		v.questions.Delete(q.ID)
		v.questionList.Delete(q)
	}
}
