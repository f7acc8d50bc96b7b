package redisqueue

import (
	"context"
	"errors"
	"slices"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
	"github.com/crossbook-go/crossbook/internal/meter"
)

const (
	// ordinaryEvents is more than an order with a fill or two makes.
	ordinaryEvents = 30
	// An Execute ends once its commands have made so many events beyond that, or so many have been slow.
	surplusEvents = 4000
	slowCommands  = 4
)

// execute runs the commands of s, with one write unless they are dear. It returns ErrBacklog if some
// are left to run again.
func (w *Worker) execute(ctx context.Context, s step) error {
	for left := s.open(command); len(left) > 0; left = left.open(command) {
		if err := w.refuseHeavy(ctx, left); err != nil {
			return err
		}
		if left = left.open(command); len(left) == 0 {
			break
		}
		if err := w.awaitFunds(ctx, left); err != nil {
			return err
		}
		if err := w.checkRoom(left); err != nil {
			return err
		}
		if err := w.executeSome(ctx, left); err != nil {
			return err
		}
	}
	return nil
}

// executeSome answers the commands of s, or only the first of them if those are dear.
func (w *Worker) executeSome(ctx context.Context, s step) error {
	commands := make([]crossbook.Command, len(s))
	for i, r := range s {
		commands[i] = r.command
	}
	ran, surplus, slow := 0, uint64(0), 0
	m := &meter.Meter{Itemise: func(c meter.Cost) bool {
		s[ran].cost = c
		ran++
		surplus += max(c.Events, ordinaryEvents) - ordinaryEvents
		if c.Time >= dearTime {
			slow++
		}
		return surplus < surplusEvents && slow < slowCommands
	}}
	replies, err := w.engine.Execute(meter.With(ctx, m), commands)
	if errors.Is(err, crossbook.ErrInvalid) && len(s) > 1 { // more than the Engine's Limits.Commands
		if err := w.execute(ctx, s[:len(s)/2]); err != nil {
			return err
		}
		return w.execute(ctx, s[len(s)/2:])
	} else if err != nil {
		return err
	}
	room := m.Total().Room
	for i, r := range s[:ran] {
		if wire.Is(replies[i].Err, crossbook.ErrBacklog) {
			err = replies[i].Err
			continue
		}
		r.answer(replies[i].Result, replies[i].Err)
		r.cost.Room = room
		if payer := payerOf(r.command); payer != "" && r.isDear() {
			w.shares.charge(payer, r.cost, 0)
		}
	}
	return err
}

// checkRoom returns ErrBacklog if the Engine would take the cancels of s and turn back the commands
// before them, which would change their order.
func (w *Worker) checkRoom(s step) error {
	isCancel := func(r *request) bool { _, ok := r.command.(crossbook.Cancellation); return ok }
	first := slices.IndexFunc(s, func(r *request) bool { return !isCancel(r) })
	if first >= 0 && slices.ContainsFunc(s[first:], isCancel) && w.engine.Stats().BacklogFull {
		return crossbook.ErrBacklog
	}
	return nil
}
