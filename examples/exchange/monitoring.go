package main

import (
	"context"
	"errors"

	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/monitor"
)

// monitored returns the parts of this process, all but the API.
func (x *exchange) monitored() monitor.Process {
	p := monitor.Process{Streams: x.hub, Ready: x.ready}
	if x.node != nil {
		p.Engine = x.node.engine
	}
	p.History, _ = x.history.(*history.Follower) // only a process with an Engine records
	return p
}

// ready fails if traffic should go to another process.
func (x *exchange) ready(ctx context.Context) error {
	if x.node != nil {
		select {
		case <-x.node.leading:
		default:
			return errors.New("standing by")
		}
	}
	if x.redis != nil && x.redis.Ping(ctx).Err() != nil {
		return errors.New("no answer from Redis")
	}
	return nil
}
