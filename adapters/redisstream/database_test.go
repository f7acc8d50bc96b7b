package redisstream

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/crossbook-go/crossbook"
)

func TestAnOrderThatWaitsOutsideTheBookHasNoFillsOnArrival(t *testing.T) {
	arrival := crossbook.Event{Command: 5, Direct: true, Order: &crossbook.Order{ID: 1, Status: crossbook.Pending}}
	fills := func(command uint64, direct bool) []*crossbook.Fill {
		return fillsOnArrival(&arrival, []crossbook.Event{{Command: command, Direct: direct, Fill: &crossbook.Fill{Taker: crossbook.Party{Order: 1}}}})
	}
	assert.Len(t, fills(5, true), 1)
	assert.Empty(t, fills(5, false), "in the follow-up")
	assert.Empty(t, fills(6, true), "in a later command")
}
