package compat

import (
	"fmt"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/suite/compat/release"
)

// reach is what each release adds to all that the programs must come to: formats, and the words for them.
var reach = map[release.Release]map[string][]string{
	release.First: {
		`"kind":"%s"`:   append(kindsThrough(crossbook.EventPromoted), "transfer", "mint", "merge", "spot", "binary"),
		`"reason":"%s"`: {"requested", "unfilled", "self_trade", "budget", "expired", "heartbeat", "settled", "requoted"},
		`"status":"%s"`: {"open", "halted", "closed", "settled", "pending", "partial", "filled", "cancelled"},
		`"is":["%s"`: {
			"invalid input", "asset not found", "market not found", "order not found", "conflict",
			"insufficient funds", "post-only order would cross the book", "fill-or-kill order cannot be filled",
			"market is not open", "limit exceeded", "engine is a follower and takes no commands", "closed",
		},
		`"shortfall":"%s"`: {"funds"},
	},
	release.Second: {
		`"kind":"%s"`:      append(kindsThrough(crossbook.EventClockSetBack), "implied"),
		`"reason":"%s"`:    {"band", "frozen", "outcome_dropped"},
		`"is":["%s"`:       {crossbook.ErrQuestionNotFound.Error(), crossbook.ErrFrozen.Error(), crossbook.ErrSkipped.Error()},
		`"shortfall":"%s"`: {"limit", "price_range", "frozen", "pending_drop"},
		// Fields that are left out while they are zero.
		`"%s":`:                {"voided", "announced", "void", "rates", "next", "profit"},
		`"%s":true,"status"`:   {"reduce_only"},
		`,"funding":"%s","max`: {"40"},
		`"fee":"%s`:            {"-"},
		// A house on either side of a trade, and a question's account in place of a bid.
		`"maker":{"user":"%s"`: {"house", "residue"},
		`"taker":{"user":"%s"`: {"house"},
		// Long jobs: the last of a crowd is paid, and a large book is cleared.
		`"payout":{"user":"%s"`: {"crowd299"},
		`"int","value":%s}`:     {"1030"},
	},
}

// features returns text that the transcripts hold if the programs reach all that they should.
func features(r release.Release) (texts []string) {
	for ; r >= release.First; r-- {
		for format, words := range reach[r] {
			for _, word := range words {
				texts = append(texts, fmt.Sprintf(format, word))
			}
		}
	}
	return texts
}
