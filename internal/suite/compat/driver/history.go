package driver

import (
	"slices"

	cb "github.com/crossbook-go/crossbook"
)

// History is a record of the Engine's past. The adapters' tests supply it, since this module cannot import one.
type History interface {
	// OpenEngine opens an Engine that publishes to it too.
	OpenEngine(cb.Options) (*cb.Engine, error)
	// Ask waits for the Inquiry's event, and then puts every kind of query about it.
	Ask(Inquiry)
	Close() error
}

// HistoryOpener opens the History at a place.
type HistoryOpener func(place string) (History, error)

// Inquiry is what a program wants to hear about.
type Inquiry struct {
	Seq                    uint64
	Users, Markets, Assets []string
	// Print returns the function that puts a query's answer in the transcript.
	Print func(call string, arguments ...any) func(answer any, err error)
}

func (r *run) openEngine(o cb.Options) *cb.Engine {
	if r.history != nil {
		return get(r.history.OpenEngine(o))
	}
	return get(cb.Open(ctx, o))
}

func (r *run) askHistory() {
	if r.history == nil {
		return
	}
	i := Inquiry{
		Seq: r.engine.Stats().Seq, Users: slices.Concat(traders, houses, []string{treasury, residue}),
		Print: func(name string, arguments ...any) func(any, error) { return r.call(name, arguments...).returned },
	}
	for _, m := range r.markets {
		i.Markets = append(i.Markets, m.ID)
	}
	for _, a := range assets {
		i.Assets = append(i.Assets, a.ID)
	}
	r.history.Ask(i)
}
