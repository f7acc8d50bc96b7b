package redisstream

import (
	"cmp"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/redis/go-redis/v9"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/detach"
	"github.com/crossbook-go/crossbook/adapters/internal/stream"
)

// maxCallBytes is where a call to Redis is cut. It is half of the lowest proto-max-bulk-len, and as
// no message is under 50 bytes, it keeps a call far below Redis 6.2's million arguments.
const maxCallBytes = 512 << 10

var (
	//go:embed deliver.lua
	deliverSource string
	deliverScript = redis.NewScript(deliverSource)

	errChannel = errors.New("the channel was refused: has Redis's user the ACL rule allchannels?")
)

// message is for a channel, or if that is "" for the database's list.
type message struct {
	seq     uint64 // the last event that went into it
	channel string
	body    []byte
}

func (m message) isLarge() bool { return m.channel != "" && len(m.body) > maxCallBytes }

// messagesOf returns what Redis is to get for the events of whole commands, in their order.
func (p *Publisher) messagesOf(ctx context.Context, events []crossbook.Event) (messages []message, err error) {
	if p.options.Database {
		if messages, err = p.recordsOf(ctx, events); err != nil {
			return nil, err
		}
	}
	// A refused channel repeats the event's earlier messages. Readers can tell a repeated depth or
	// account message, so those go before a trade, which Collect puts first.
	for _, n := range slices.Backward(stream.Collect(events, func(stream.Channel) bool { return true })) {
		messages = append(messages, message{n.Seq, n.Message.Channel().String(), stream.Encode(n.Message)})
	}
	slices.SortStableFunc(messages, func(a, b message) int { return cmp.Compare(a.seq, b.seq) })
	return messages, nil
}

// deliver sends messages in calls of bounded size, moves the cursor to last, and returns where it was.
func (p *Publisher) deliver(ctx context.Context, messages []message, last uint64) (cursor uint64, err error) {
	for {
		n := nextCall(messages)
		if n == len(messages) {
			return p.call(ctx, messages, last)
		}
		if cursor, err = p.call(ctx, messages[:n], 0); err != nil || cursor >= last {
			return cursor, err
		}
		messages = messages[n:]
	}
}

// nextCall returns how many messages the next call takes. Those of one event stay together.
func nextCall(messages []message) int {
	size := 0
	for i, m := range messages {
		if size >= maxCallBytes && m.seq != messages[i-1].seq {
			return i
		}
		size += len(m.body)
	}
	return len(messages)
}

// call gets past a message that is more than Redis takes, such as the account of a user with a million
// fills. If the call succeeds without it, the hubs have been told to read afresh in its place.
func (p *Publisher) call(ctx context.Context, messages []message, last uint64) (uint64, error) {
	cursor, refusal := p.runScript(ctx, messages, last)
	i := slices.IndexFunc(messages, message.isLarge)
	if refusal == nil || i < 0 || errors.Is(refusal, errChannel) || ctx.Err() != nil {
		return cursor, refusal
	}
	shorter := slices.Clone(messages)
	for j, m := range shorter {
		if m.isLarge() {
			shorter[j] = message{seq: m.seq, channel: resyncChannel}
		}
	}
	cursor, err := p.runScript(ctx, shorter, last)
	if err == nil {
		p.options.Logger.Warn("redisstream: Redis refused a large message, so the hubs read their streams afresh",
			"channel", messages[i].channel, "event", messages[i].seq, "bytes", len(messages[i].body), "error", refusal)
	}
	return cursor, err
}

func (p *Publisher) runScript(ctx context.Context, messages []message, last uint64) (cursor uint64, err error) {
	args := append(make([]any, 0, 1+3*len(messages)), last)
	for _, m := range messages {
		args = append(args, m.seq, m.channel, m.body)
	}
	answer, err := detach.Call(ctx, func() ([]string, error) {
		return deliverScript.Run(ctx, p.client, []string{cursorKey, databaseList, progressKey}, args...).StringSlice()
	})
	if err != nil {
		return 0, err
	} else if failure := answer[1]; failure != "" {
		return 0, fmt.Errorf("%q: %w", failure, errChannel)
	}
	return strconv.ParseUint(answer[0], 10, 64)
}
