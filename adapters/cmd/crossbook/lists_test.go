package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
)

func (v *venue) table(t *testing.T, args ...string) [][]string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(v.expect(t, exitOK, args...).stdout)).ReadAll()
	require.NoError(t, err)
	return rows
}

func TestLists(t *testing.T) {
	inBothStores(t, func(t *testing.T, start func(*testing.T) *venue) {
		ctx, v := t.Context(), start(t)
		users := slices.Sorted(slices.Values(traders))
		require.NoError(t, v.CreateAsset(ctx, crossbook.Asset{ID: "ETH", Decimals: 18}))
		require.NoError(t, v.CreateMarket(ctx, crossbook.Market{ID: "ETH/USD", Kind: crossbook.Spot, Base: "ETH", Quote: "USD", Tick: dec("1"), Lot: dec("1")}))
		require.NoError(t, v.Split(ctx, "ann", "rain", dec("10")))
		_, err := v.Place(ctx, crossbook.OrderRequest{Market: "rain", User: "ann", Side: crossbook.Sell, Outcome: crossbook.Yes, Price: dec("0.99"), Quantity: dec("3")})
		require.NoError(t, err)

		t.Run("Balances", func(t *testing.T) {
			want := [][]string{{"user", "asset", "available", "locked", "total"}}
			for _, user := range users {
				b, err := v.Balance(ctx, user, "USD")
				require.NoError(t, err)
				want = append(want, []string{user, "USD", b.Available.String(), b.Locked.String(), b.Available.Add(b.Locked).String()})
			}
			assert.Equal(t, want, v.table(t, "balances", "--raw"))
			want[1][0] = `'=1+1,"é"\u202e\u003b@A1`
			assert.Equal(t, want, v.table(t, "balances", "--asset", "USD"))
			assert.Equal(t, want[:1], v.table(t, "balances", "--asset", "ETH"))
			assert.Empty(t, v.expect(t, exitNotFound, "balances", "--asset", "usd").stdout)
		})
		t.Run("Holders", func(t *testing.T) {
			want := [][]string{{"market", "user", "yes", "no", "yes_locked", "no_locked", "yes_cost", "no_cost"}}
			for _, market := range []string{"rain", "snow"} {
				page, err := v.ListHolders(ctx, market, crossbook.PageRequest{})
				require.NoError(t, err)
				require.Len(t, page.Items, len(users))
				for _, h := range page.Items {
					want = append(want, []string{
						market, h.User, h.Yes.Available.Add(h.Yes.Locked).String(), h.No.Available.Add(h.No.Locked).String(),
						h.Yes.Locked.String(), h.No.Locked.String(), h.YesCost.String(), h.NoCost.String(),
					})
				}
			}
			assert.Equal(t, "3", want[2][4], "ann's locked YES")
			assert.Equal(t, want, v.table(t, "holders", "--raw"))
			assert.Equal(t, slices.Concat(want[:1], want[4:]), v.table(t, "holders", "--raw", "--market", "snow"))
			assert.Equal(t, textCell(trickster), v.table(t, "holders")[1][1])
			assert.Empty(t, v.expect(t, exitNotFound, "holders", "--market", "hail").stdout)
			assert.Contains(t, v.expect(t, exitUsage, "holders", "--market", "ETH/USD").stderr, "spot market")
		})
		t.Run("ManyPagesAreOfOneMoment", func(t *testing.T) {
			const holders, each = 2500, "1.000000000000000001"
			var deposits []crossbook.Command
			for i := range holders {
				deposits = append(deposits, crossbook.Deposit{ID: fmt.Sprint("eth", i), User: fmt.Sprintf("user%04d", i), Asset: "ETH", Amount: dec(each)})
			}
			_, err := v.Execute(ctx, deposits)
			require.NoError(t, err)

			// Money moves from the first page to the last while the command pauses to report its progress.
			var out strings.Builder
			moves := 0
			move := func() {
				if moves++; moves%500 != 0 {
					return
				}
				_, err := v.Execute(ctx, []crossbook.Command{
					crossbook.Withdrawal{ID: fmt.Sprint("out", moves), User: "user0000", Asset: "ETH", Amount: dec("0.01")},
					crossbook.Deposit{ID: fmt.Sprint("in", moves), User: "user2499", Asset: "ETH", Amount: dec("0.01")},
				})
				require.NoError(t, err)
			}
			require.Equal(t, exitOK, run(ctx, append([]string{"balances", "--asset", "ETH", "--progress", "1ns"}, v.args...), &out, onProgress{move}))
			require.Greater(t, moves, 2000)
			rows, err := csv.NewReader(strings.NewReader(out.String())).ReadAll()
			require.NoError(t, err)
			require.Len(t, rows, 1+holders)
			var total decimal.Decimal
			for _, row := range rows[1:] {
				total = total.Add(dec(row[4]))
			}
			assert.Equal(t, dec(each).Mul(decimal.NewFromInt(holders)).String(), total.String())
		})
	})
}

func TestListsForExcel(t *testing.T) {
	t.Parallel()
	ctx, v := t.Context(), inDirectory(t)
	require.NoError(t, v.CreateAsset(ctx, crossbook.Asset{ID: "ETH", Decimals: 18}))
	for user, amount := range map[string]string{"Émile": "1.000000000000001", "ann": "0.000123456789012345", "bob": "10000000000000000"} {
		require.NoError(t, v.Deposit(ctx, crossbook.Transfer{ID: "eth" + user, User: user, Asset: "ETH", Amount: dec(amount)}))
	}
	const want = "\ufeffuser,asset,available,locked,total\n" +
		"ann,ETH,0.000123456789012345,0,0.000123456789012345\n" +
		"bob,ETH,10000000000000000,0,10000000000000000\n" +
		"Émile,ETH,'1.000000000000001,0,'1.000000000000001\n"
	assert.Equal(t, want, v.expect(t, exitOK, "balances", "--asset", "ETH", "--excel").stdout)
	assert.Equal(t, strings.NewReplacer("\ufeff", "", "'", "").Replace(want), v.expect(t, exitOK, "balances", "--asset", "ETH").stdout)
	assert.Equal(t, "\ufeff"+v.expect(t, exitOK, "holders").stdout, v.expect(t, exitOK, "holders", "--excel").stdout)
}

var textCells = map[string]string{
	"ann": "ann", "Émile": "Émile", "mary1": "mary1", "may-rain": "may-rain", "truest": "truest", "a=b": "a=b",
	"=A1": "'=A1", "+1": "'+1", "-1": "'-1", "@x": "'@x", " =A1": "' =A1", "＝A1": "'＝A1", "'a": "''a",
	"007": "'007", "1e5": "'1e5", "True": "'True", "MAR-1": "'MAR-1", "March 3, 2026": "'March 3, 2026",
	"a;=A1": `a\u003b=A1`, `a\u003b`: `a\\u003b`, "\t=A1": `'\u0009=A1`, "a\u202eb": `a\u202eb`,
}

func TestTextCell(t *testing.T) {
	for text, want := range textCells {
		assert.Equal(t, want, textCell(text))
	}
}

func FuzzTextCell(f *testing.F) {
	for text := range textCells {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		cell := textCell(text)
		first, _ := utf8.DecodeRuneInString(cell)
		require.True(t, first == '\'' || unicode.IsLetter(first), cell)
		require.False(t, strings.ContainsFunc(cell, func(r rune) bool { return r == ';' || unicode.In(r, unicode.C) }), cell)
		var back string
		require.NoError(t, json.Unmarshal([]byte(`"`+strings.ReplaceAll(strings.TrimPrefix(cell, "'"), `"`, `\"`)+`"`), &back))
		require.Equal(t, string([]rune(text)), back)
	})
}
