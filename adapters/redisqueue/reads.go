package redisqueue

import (
	"context"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"
)

const (
	// Reads made together share a trip to the Store. Their replies are in memory together.
	concurrentReads = 64
	// maxRepeatedBytes bounds a step's copies of one reply. Somebody who asks for a long list faster
	// than it can be sent has the surplus turned back, and holds up nobody else.
	maxRepeatedBytes = 32 << 20
)

var errRepeated = fmt.Errorf("%w: too many requests for this large reply are waiting: ask less often", ErrUnavailable)

// read answers the reads of a step whose writes are done, and sends ahead what replies are large.
func (w *Worker) read(ctx context.Context, s step, large *largeReplies) error {
	for wave := range slices.Chunk(identicalReads(s), concurrentReads) {
		var group errgroup.Group
		for _, identical := range wave {
			group.Go(func() error { return w.readOnce(ctx, identical) })
		}
		if err := group.Wait(); err != nil {
			return err
		}
		if err := large.sendAhead(ctx, s); err != nil {
			return err
		}
	}
	return nil
}

// identicalReads groups the reads of s that ask the same, leaving out those with nobody to answer.
func identicalReads(s step) [][]*request {
	var groups [][]*request
	type question struct {
		data string
		wishes
	}
	index := map[question]int{}
	for _, r := range s.open(orderedRead, unorderedRead) {
		switch i, seen := index[question{r.data, r.wishes}]; {
		case r.id == "":
			r.answered = true
		case seen:
			groups[i] = append(groups[i], r)
		default:
			index[question{r.data, r.wishes}], groups = len(groups), append(groups, []*request{r})
		}
	}
	return groups
}

func (w *Worker) readOnce(ctx context.Context, identical []*request) error {
	first := identical[0]
	if err := w.call(ctx, first); err != nil {
		return err
	}
	first.encodeReply()
	first.value = nil
	for i, r := range identical[1:] {
		r.answered, r.reply, r.err = true, first.reply, first.err
		if (i+2)*len(first.reply) > maxRepeatedBytes {
			r.withhold(errRepeated)
		}
	}
	return nil
}
