package flowtest

import (
	"math/rand/v2"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/flow"
)

const (
	startPrice = 30_000
	floorPrice = 5_000 // of the fair price, so that the deepest bid is still positive
	maxOffset  = 2_000 // ticks between the fair price and a quote
	openTarget = 5_000 // orders placed and not yet cancelled
)

// Generate returns n messages that depend only on seed. As on a real venue, quotes cluster around a
// drifting price, most are cancelled young, and few trade, so some cancels come too late.
func Generate(seed uint64, n int) []Op {
	g := generator{random: rand.New(rand.NewPCG(seed, 0)), fair: startPrice}
	ops := make([]Op, n)
	for i := range ops {
		ops[i] = g.next()
	}
	return ops
}

type generator struct {
	random *rand.Rand
	fair   int64
	lastID uint64
	open   []Op // roughly oldest first
}

func (g *generator) next() Op {
	if g.random.IntN(20) == 0 {
		g.fair = max(g.fair+g.random.Int64N(3)-1, floorPrice)
	}
	// Cancels overtake new quotes as the book passes its target size.
	cancels := 35 + 9*len(g.open)/openTarget
	switch roll := g.random.IntN(100); {
	case roll < 4:
		op := g.order(-g.random.Int64N(8))
		op.TimeInForce = crossbook.IOC
		return op
	case len(g.open) > 0 && roll < 12:
		op := g.open[g.pick()]
		op.Action, op.Price, op.Quantity = flow.Replace, g.price(op.Side, g.offset()), g.quantity()
		return op
	case len(g.open) > 0 && roll < 12+cancels:
		i, last := g.pick(), len(g.open)-1
		op := g.open[i]
		g.open[i], g.open = g.open[last], g.open[:last]
		return Op{Action: flow.Cancel, ID: op.ID, Side: op.Side}
	}
	op := g.order(g.offset())
	g.open = append(g.open, op)
	return op
}

// order returns a new order, offset ticks behind the fair price.
func (g *generator) order(offset int64) Op {
	g.lastID++
	side := crossbook.Buy
	if g.random.IntN(2) == 0 {
		side = crossbook.Sell
	}
	return Op{Action: flow.New, ID: g.lastID, Side: side, Price: g.price(side, offset), Quantity: g.quantity()}
}

func (g *generator) price(side crossbook.Side, offset int64) int64 {
	if side == crossbook.Buy {
		return g.fair - offset
	}
	return g.fair + offset
}

// offset is mostly a few ticks, with a long tail.
func (g *generator) offset() int64 {
	return 1 + g.random.Int64N(maxOffset>>g.random.IntN(9))
}

func (g *generator) quantity() int64 { return 1 + g.random.Int64N(100) }

// pick returns the index of an open order, most often a recent one.
func (g *generator) pick() int {
	span := len(g.open)
	if g.random.IntN(4) > 0 {
		span = min(span, 32)
	}
	return len(g.open) - 1 - g.random.IntN(span)
}
