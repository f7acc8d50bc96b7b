package redisqueue

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

// hookRespite is how long after a failing BeforeOrder has cost an order the queue does not wait for it.
const hookRespite = time.Minute

// complete fills in what the senders of commands could not know. It does nothing but read, so after
// a crash it gives the commands that the journal has to be searched for.
func (w *Worker) complete(ctx context.Context, s step) error {
	for _, r := range s.open(command) {
		var err error
		switch c := r.command.(type) {
		case crossbook.OrderRequest:
			if c, err = r.floats.SnapOrder(ctx, grids{w.engine}, c); err == nil {
				r.command = c
				_, err = w.engine.terms(ctx, c.Market)
			}
		case onRamp:
			if c.Asset = w.options.OnRampAsset; c.Asset == "" {
				err = wire.Invalid("asset", "the worker has no OnRampAsset")
			} else {
				c.Amount, err = r.floats.SnapAmount(ctx, w.engine, c.Asset, c.Amount)
			}
			r.command = c.Deposit
		}
		if err := r.refuseOrRetry(err); err != nil {
			return err
		}
	}
	return nil
}

// refuseOrRetry answers r if err is a refusal, and returns any other error.
func (r *request) refuseOrRetry(err error) error {
	if !isAnswer(err) {
		return err
	} else if err != nil {
		r.answer(crossbook.Result{}, err)
	}
	return nil
}

// prepareOrders shows each order to BeforeOrder as it was sent, and puts it in its market's form.
func (w *Worker) prepareOrders(ctx, work context.Context, s step) error {
	for _, r := range s.open(command) {
		order, ok := r.command.(crossbook.OrderRequest)
		if !ok {
			continue
		}
		var err error
		if r.command, err = w.engine.forMarket(work, order); err == nil && w.options.BeforeOrder != nil {
			err = w.beforeOrder(ctx, work, order)
		}
		if err := r.refuseOrRetry(err); err != nil {
			return err
		}
	}
	return nil
}

// beforeOrder calls BeforeOrder until it accepts or refuses an order, or has held the queue too long.
func (w *Worker) beforeOrder(ctx, work context.Context, order crossbook.OrderRequest) error {
	for began := time.Now(); ; {
		err := w.callHook(work, order)
		if isAnswer(err) {
			return err
		}
		if err := w.engine.confirmLead(work); err != nil { // the fault is not this order's
			return err
		}
		w.log.willRetry(fmt.Errorf("BeforeOrder, for order %q of %q: %w", order.ClientID, order.User, err))
		if errors.Is(err, crossbook.ErrBacklog) && w.engine.Stats().BacklogFull {
			began = time.Now()
		} else if time.Since(began) >= w.options.BeforeOrderWait || time.Since(w.hookFailed) < hookRespite {
			w.hookFailed = time.Now()
			w.log.Error("redisqueue: an order was refused because BeforeOrder fails", "user", order.User, "client_id", order.ClientID, "error", err)
			return lasting{fmt.Errorf("%w: BeforeOrder failed: %.500s", ErrUnavailable, err.Error())}
		}
		if err := pause(ctx); err != nil {
			return err
		}
	}
}

func (w *Worker) callHook(ctx context.Context, order crossbook.OrderRequest) (err error) {
	ctx, cancel := context.WithTimeout(ctx, w.options.BeforeOrderWait)
	defer cancel()
	defer func() { // or the same order would end every process that took the queue
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	return w.options.BeforeOrder(ctx, order)
}
