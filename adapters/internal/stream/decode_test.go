package stream_test

import (
	"context"
	"regexp"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/stream"
	"github.com/crossbook-go/crossbook/adapters/internal/stream/streamtest"
)

// everyKind returns the encoded messages of a market's whole life.
func everyKind(t testing.TB) [][]byte {
	var events []crossbook.Event
	x := streamtest.Open(t, crossbook.Options{Publisher: crossbook.PublisherFunc(func(_ context.Context, e []crossbook.Event) error {
		events = append(events, e...)
		return nil
	})})
	x.Sweep(1)
	ticker, err := x.Ticker(t.Context(), "m")
	require.NoError(t, err)
	require.NoError(t, x.Resolve(t.Context(), "m", crossbook.Yes))
	require.NoError(t, x.Close())

	texts := [][]byte{stream.Encode(stream.NewTicker(ticker))}
	for _, n := range stream.Collect(events, func(stream.Channel) bool { return true }) {
		texts = append(texts, stream.Encode(n.Message))
	}
	return texts
}

func TestDecodingLosesNothing(t *testing.T) {
	kinds := map[stream.Kind]bool{}
	for _, text := range everyKind(t) {
		m, err := stream.Decode(text)
		require.NoError(t, err)
		require.Equal(t, string(text), string(stream.Encode(m)))
		kinds[m.Channel().Kind] = true
	}
	require.Len(t, kinds, 5)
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
