// Package gains searches for ways to take money from automatic liquidity. A model that is written from
// the Engine's rules agrees with a bad rule, so this search knows none, and looks only at money.
//
// A ring of accounts makes random and greedy moves, while an operator makes every change that is not
// news. After each command, the Engine must have kept every [Promise].
//
// To add a move, write a function and list it in ring.go or operator.go. The package is also compiled
// against the second release. A move that needs a later API goes in a file that is built only without
// the tag release2, and is appended to its list by init.
package gains

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	cb "github.com/crossbook-go/crossbook"
)

const gameLength = 12 // turns

// A move is something that the ring or the operator does, in or around a market that is still in play.
type move func(*world, *market)

// These do nothing on the second release.
var (
	drawLaterTerms      = func(*world, *cb.Market) {}
	finale         move = func(*world, *market) {} // ends each contest
	tallyLater          = func(cb.Event) {}
)

// Tally counts the events of all games by their kind, and the corrections that have taken effect.
var Tally = map[string]int{}

// Finding is a broken promise, and a game that breaks it.
type Finding struct {
	Seed     uint64
	Promise  Promise
	Detail   string
	Commands []string
}

// String tells the whole game.
func (f *Finding) String() string {
	return fmt.Sprintf("seed %d breaks %q: %s\n\t%s", f.Seed, f.Promise, f.Detail, strings.Join(f.Commands, "\n\t"))
}

// Search plays the game of a seed, and returns nil if the promises are kept. Otherwise it leaves out
// one turn after another, as long as the same promise still breaks.
//
// What the ring wastes on spreads and fees would hide what it gains later. So at first its losses are
// forgiven whenever it has nothing at stake. A finding must stand without that, once it is shortened.
func Search(seed uint64, promises ...Promise) *Finding {
	g := game{seed: seed, promises: promises, forgiving: true}
	for turn := range uint64(gameLength) {
		g.turns = append(g.turns, turn+1)
	}
	found, played := g.play()
	if found == nil {
		return nil
	}
	g.turns, g.promises = g.turns[:played], []Promise{found.Promise}
	for i := played - 1; i >= 0; i-- {
		shorter := g
		shorter.turns = slices.Delete(slices.Clone(g.turns), i, i+1)
		if f, _ := shorter.play(); f != nil && f.Promise == found.Promise {
			g, found = shorter, f
		}
	}
	if found.Promise == NoSureGain {
		g.forgiving = false
		found, _ = g.play()
	}
	return found
}

type game struct {
	seed      uint64
	turns     []uint64 // each seeds its own dice, and so stays the same move when others are left out
	promises  []Promise
	forgiving bool
}

// play returns the first finding, and how many turns it took.
func (g game) play() (found *Finding, played int) {
	w := newWorld(g)
	defer func() {
		switch r := recover().(type) {
		case nil:
		case breach:
			found = &Finding{Seed: g.seed, Promise: r.promise, Detail: r.detail, Commands: w.commands}
		default:
			panic(r)
		}
	}()
	w.start(w.store)
	defer func() { _ = w.Close() }()
	w.open()

	// A few kinds of move, made often, meet each other sooner than all kinds would.
	w.changes = some(w, operatorMoves)
	repertoire := slices.Concat(some(w, ringMoves), pick(w, nil, w.changes), []move{roundTrip})
	for _, turn := range g.turns {
		played++
		w.dice = rand.New(rand.NewPCG(g.seed, turn))
		if m := pick(w, w.markets...); !m.dropped {
			pick(w, repertoire...)(w, m)
		}
	}
	for _, c := range slices.Clone(w.contests) {
		finale(w, c.live[0])
	}
	return nil, played
}

// breach is the panic that ends a game.
type breach struct {
	promise Promise
	detail  string
}

// must is for calls that the Engine has no reason to refuse.
func must(err error) {
	if err != nil {
		panic(breach{Sound, err.Error()})
	}
}

func get[T any](value T, err error) T {
	must(err)
	return value
}

func pick[T any](w *world, choices ...T) T { return choices[w.dice.IntN(len(choices))] }

func some(w *world, moves []move) (chosen []move) {
	for range 1 + w.dice.IntN(4) {
		chosen = append(chosen, pick(w, moves...))
	}
	return chosen
}

func (w *world) oneIn(n int) bool { return w.dice.IntN(n) == 0 }
