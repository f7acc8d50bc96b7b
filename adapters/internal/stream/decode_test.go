package stream_test

import (
	"maps"
	"regexp"
	"slices"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/stream"
	"github.com/crossbook-go/crossbook/adapters/internal/stream/streamtest"
)

// everyEvent returns a history that has every kind of event.
func everyEvent(t testing.TB) (events []crossbook.Event) {
	clock := new(streamtest.Clock)
	o := clock.Options()
	o.Store = crossbook.NewMemoryStore()
	x := streamtest.Open(t, o)
	x.Ask()
	x.Live(clock, func() {})
	o.Follow = true
	x = streamtest.Open(t, o)
	require.NoError(t, x.Promote(t.Context()))
	seen := map[crossbook.EventKind]bool{}
	for e, err := range x.Events(t.Context(), 0) {
		require.NoError(t, err)
		events, seen[e.Kind] = append(events, e), true
	}
	for kind := crossbook.EventKind(1); kind != 0; kind++ {
		_, unknown := kind.MarshalText()
		require.Equal(t, unknown == nil, seen[kind], "events of kind %v", kind)
	}
	return events
}

func collectAll(events []crossbook.Event) []stream.Numbered {
	return stream.Collect(events, func(stream.Channel) bool { return true })
}

// everyKind returns encoded messages of every kind.
func everyKind(t testing.TB) [][]byte {
	texts := [][]byte{stream.Encode(stream.NewTicker(crossbook.Ticker{Market: "m", Last: decimal.New(55, -1)}))}
	for _, n := range collectAll(everyEvent(t)) {
		texts = append(texts, stream.Encode(n.Message))
	}
	return texts
}

func TestNoEventNamesAUserToAnother(t *testing.T) {
	events, told := everyEvent(t), map[string]bool{}
	for i := range events {
		for _, n := range collectAll(events[i : i+1]) { // alone, so that no later event hides it
			var reader string
			if c := n.Message.Channel(); c.Kind == stream.KindAccount {
				reader, told[c.Key] = c.Key, true
			}
			streamtest.RequireNamesOnly(t, reader, string(stream.Encode(n.Message)))
		}
	}
	require.ElementsMatch(t, streamtest.Everybody, slices.Collect(maps.Keys(told)))
}

func TestDecodingLosesNothing(t *testing.T) {
	kinds := map[stream.Kind]bool{}
	for _, text := range everyKind(t) {
		m, err := stream.Decode(text)
		require.NoError(t, err)
		require.Equal(t, string(text), string(stream.Encode(m)))
		kinds[m.Channel().Kind] = true
	}
	require.Len(t, kinds, 6)
}

func TestMalformedMessagesAreRefused(t *testing.T) {
	for _, text := range []string{
		``, `null`, `{"stream":"depth@m"}`, `{"stream":"candles@m","data":{}}`,
		`{"stream":"depth@m","data":{"s":"m","b":[["x","1"]]}}`,
		`{"stream":"account@alice","data":{"user":"bob"}}`,
	} {
		_, err := stream.Decode([]byte(text))
		require.Error(t, err, text)
	}
}

func FuzzDecode(f *testing.F) {
	for _, text := range everyKind(f) {
		f.Add(text)
	}
	vast := regexp.MustCompile(`[eE][-+]?\d{4}`) // only slow to write out, and Redis is trusted
	f.Fuzz(func(t *testing.T, text []byte) {
		if vast.Match(text) {
			t.Skip()
		}
		if m, err := stream.Decode(text); err == nil {
			again, err := stream.Decode(stream.Encode(m))
			require.NoError(t, err)
			require.Equal(t, m.Channel(), again.Channel())
		}
	})
}
