package driver

import (
	"math/rand/v2"
	"time"

	"github.com/shopspring/decimal"
)

type dice struct{ *rand.Rand }

func newDice(seed uint64) dice { return dice{rand.New(rand.NewPCG(seed, 0))} }

func (d dice) oneIn(n int) bool { return d.IntN(n) == 0 }

func pick[T any](d dice, choices ...T) T { return choices[d.IntN(len(choices))] }

// move is something that a step may do, and how often relative to the others.
type move struct {
	weight int
	play   func()
}

func (d dice) play(moves []move) {
	total := 0
	for _, m := range moves {
		total += m.weight
	}
	n := d.IntN(total)
	for _, m := range moves {
		if n -= m.weight; n < 0 {
			m.play()
			return
		}
	}
}

func dec(s string) decimal.Decimal { return decimal.RequireFromString(s) }

func times(step decimal.Decimal, n int) decimal.Decimal {
	return step.Mul(decimal.NewFromInt(int64(n)))
}

// multiple returns from 1 to most steps, and rarely a value that is not valid.
func (d dice) multiple(step decimal.Decimal, most int) decimal.Decimal {
	if d.oneIn(60) {
		return step.Mul(dec(pick(d, "0", "-1", "1.5", "0.001", "1e19", "1e40")))
	}
	return times(step, 1+d.IntN(most))
}

// duration favours a few values, so that the clock often lands exactly on a deadline.
func (d dice) duration() time.Duration {
	return pick(d, time.Nanosecond, time.Second, time.Second, time.Minute, time.Minute, 5*time.Minute, time.Hour, 7*time.Hour)
}
