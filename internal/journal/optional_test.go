package journal

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/internal/money"
)

// later is a Payment as a build with another optional field would have it.
type later struct {
	Amount money.Amount
	Memo   string
	Forced bool
	Delay  int64
}

func (r *later) fields(c *codec) {
	var payment Payment
	number(c, &payment.Asset)
	c.text(&payment.ID)
	c.text(&payment.From)
	c.text(&payment.To)
	c.amount(&r.Amount)
	optional(c, 1, &r.Memo, (*codec).text)
	optional(c, 2, &r.Forced, (*codec).flag)
	optional(c, 3, &r.Delay, number)
	c.endOptional()
}

func decodeLater(fields []byte, r *later) error {
	c := codec{buf: fields, decoding: true}
	r.fields(&c)
	return c.failure()
}

func TestOptionalFieldsAreKeptOrRefusedButNeverDropped(t *testing.T) {
	var reused later
	for _, want := range []later{{Memo: "rent", Forced: true, Delay: -1}, {Forced: true}, {Memo: "rent", Delay: 3}, {}, {Delay: 1}} {
		want.Amount.Lo = 7
		records := encode([]Entry{{Kind: Paid, Record: &want}})
		require.NoError(t, decodeLater(records[1:], &reused))
		assert.Equal(t, want, reused)
		for end := 1; end < len(records); end++ {
			assert.ErrorIs(t, decodeLater(records[1:end], new(later)), errMalformed, "%+v, cut at %d", want, end)
		}

		if want.Delay == 0 {
			assert.Equal(t, encode([]Entry{{Kind: Paid, Record: &Payment{Amount: want.Amount, Memo: want.Memo, Forced: want.Forced}}}), records, "unset fields take no room")
		} else {
			assert.ErrorIs(t, new(Reader).Records(records, ignore), ErrNewer, "%+v", want)
		}
	}
}

// withLaterField returns each record that can hold optional fields, with one that no build has.
func withLaterField(tb testing.TB) map[string][]byte {
	field := []byte{255, 1, byte(endTag)}
	atEnd := func(kind Kind, r Record) []byte {
		records := encode([]Entry{{Kind: kind, Record: r}})
		require.EqualValues(tb, endTag, records[len(records)-1])
		return append(records[:len(records)-1], field...)
	}
	order := append(encode([]Entry{{Kind: OrderAccepted, Record: new(Order)}}), field...)
	order[1] |= hasOptions
	const timeBytes = 8
	receipt := encode([]Entry{{Kind: ReceiptNote, Record: new(Receipt)}})[:1+sizeBytes+timeBytes]
	receipt = append(receipt, order[1:]...)
	return map[string][]byte{
		"order": order, "receipt": append(receipt, 0, 0),
		"market": atEnd(MarketCreated, new(Market)), "question": atEnd(QuestionCreated, &Question{Markets: make([]Market, 2)}),
		"transfer": atEnd(Deposited, new(Transfer)), "payment": atEnd(Paid, new(Payment)), "status": atEnd(StatusChanged, new(Status)),
	}
}

func TestARecordWithALaterFieldIsNotVisited(t *testing.T) {
	for name, records := range withLaterField(t) {
		err := new(Reader).Records(records, func(*Entry) error { return assert.AnError })
		assert.ErrorIs(t, err, ErrNewer, name)
	}
}
