package service_test

import (
	"bytes"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/internal/stream/streamtest"
	"github.com/crossbook-go/crossbook/adapters/service"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
	"github.com/crossbook-go/crossbook/internal/testkit/filetest"
)

// traded returns the directory of a venue in which Ann has made deposits.
func traded(t *testing.T, deposits int) string {
	dir := t.TempDir()
	s := open(t, dir, options())
	for i := range deposits {
		deposit(t, s, fmt.Sprint("early", i))
	}
	require.NoError(t, s.Close())
	return dir
}

func zeroPageWith(text string) func([]byte) []byte {
	const page = 4096
	return func(db []byte) []byte {
		clear(db[bytes.Index(db, []byte(text))/page*page:][:page])
		return db
	}
}

func TestADamagedHistoryStopsNothingElse(t *testing.T) {
	sound := traded(t, 3)
	for name, spoil := range map[string]func([]byte) []byte{
		"Header":       func(db []byte) []byte { return append(make([]byte, 100), db[100:]...) },
		"ProgressPage": zeroPageWith(`"sums"`),
		"RowsPage":     zeroPageWith(`"kind":"deposited"`),
		"Truncated":    func(db []byte) []byte { return db[:len(db)/2] },
		"NoDatabase":   func([]byte) []byte { return []byte("this is a shopping list") },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := filetest.Copy(t, sound)
			filetest.Edit(t, filepath.Join(dir, "history.db"), spoil)
			s := open(t, dir, options())
			requireTradingWithoutHistory(t, s)
			require.NoError(t, s.Close())

			require.NoError(t, os.Remove(filepath.Join(dir, "history.db")))
			past := open(t, dir, options()).History
			enginetest.Eventually(t, "it has been rebuilt", func() bool {
				transfers, err := past.ListTransfers(t.Context(), history.Query{User: "ann"})
				return err == nil && len(transfers.Items) == 4
			})
		})
	}
	t.Run("WhileRunning", func(t *testing.T) {
		t.Parallel()
		dir := filetest.Copy(t, sound)
		s := open(t, dir, options())
		filetest.Edit(t, filepath.Join(dir, "history.db"), zeroPageWith(`"kind":"deposited"`))
		requireTradingWithoutHistory(t, s)
	})
}

func TestDamageThatNoQueryMeetsIsFoundAtStartUp(t *testing.T) {
	t.Parallel()
	dir := traded(t, 500)
	filetest.Edit(t, filepath.Join(dir, "history.db"), zeroPageWith(`"early250"`))
	past := open(t, dir, options()).History.(*history.Follower)
	enginetest.Eventually(t, "it is found", func() bool { return errors.Is(past.Status().Err, history.ErrUnavailable) })
}

func requireTradingWithoutHistory(t *testing.T, s *service.Service) {
	server := httptest.NewServer(s.Mux)
	defer server.Close()
	client := streamtest.Dial(t, server.URL+"/ws?user=ann")
	client.Subscribe("account")
	require.Contains(t, client.Next(), `"snapshot":true`)
	deposit(t, s, "late")
	assert.Contains(t, client.Next(), `"available":"28"`)

	past := s.History.(*history.Follower)
	enginetest.Eventually(t, "it says what to do", func() bool {
		return fmt.Sprint(past.Status().Err) ==
			"the history is unavailable: it is damaged: stop the process and delete the history to have it rebuilt, since the journal is whole"
	})
	reply := httptest.NewRecorder()
	s.Mux.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, "/api/v1/history/transfers?user=ann", nil))
	assert.Equal(t, http.StatusServiceUnavailable, reply.Code)
	go client.Rest() // so that Close need not wait for it
}

func TestAnotherJournalsHistoryIsRefused(t *testing.T) {
	t.Parallel()
	old, restored := traded(t, 1), traded(t, 2)
	require.NoError(t, os.Rename(filepath.Join(old, "history.db"), filepath.Join(restored, "history.db")))
	_, err := service.Open(t.Context(), restored, options())
	require.ErrorIs(t, err, crossbook.ErrInvalid)
	assert.ErrorContains(t, err, "another journal's")

	require.NoError(t, os.Remove(filepath.Join(restored, "history.db")))
	open(t, restored, options())
}

func TestTheHistoryOfALostJournalIsToBeKept(t *testing.T) {
	t.Parallel()
	lost, dir := traded(t, 1), t.TempDir()
	require.NoError(t, os.Rename(filepath.Join(lost, "history.db"), filepath.Join(dir, "history.db")))
	_, err := service.Open(t.Context(), dir, options())
	require.ErrorContains(t, err, "the journal ends at 0")
	assert.NotContains(t, err.Error(), "delete")
}
