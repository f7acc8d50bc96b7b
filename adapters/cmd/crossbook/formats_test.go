package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
	"github.com/crossbook-go/crossbook/internal/testkit/filetest"
)

func TestEveryKindOfEvent(t *testing.T) {
	t.Parallel()
	dir := filetest.Copy(t, "../../../testdata/format3/store")
	engine := enginetest.Open(t, crossbook.Options{Store: filetest.Open(t, dir, crossbook.FollowOnly()), Follow: true})
	v := &venue{Engine: engine, location: location{dir: dir}, args: []string{dir}}
	events := eventsOf(t, v.Engine, 0)
	for _, kind := range everyKind() {
		require.True(t, slices.ContainsFunc(events, func(e crossbook.Event) bool { return e.Kind == kind }), "the fixture lacks %v", kind)
	}
	lines := v.expect(t, exitOK, "events").stdout
	requireLines(t, events, lines)
	assert.Contains(t, v.expect(t, exitOK, "check").stdout, "ok: the books balance")

	question := events[slices.IndexFunc(events, func(e crossbook.Event) bool { return e.Question != nil })].Question
	names := []string{`"` + question.ID + `"`}
	for _, m := range question.Markets {
		names = append(names, `"`+m.ID+`"`)
	}
	requireLines(t, slices.DeleteFunc(slices.Clone(events), func(e crossbook.Event) bool {
		line := flatten(t, e)
		return !slices.ContainsFunc(names, func(name string) bool { return strings.Contains(line, name) })
	}), v.expect(t, exitOK, "events", "--question", question.ID).stdout)
	assert.Empty(t, v.expect(t, exitNotFound, "events", "--question", "mistyped").stdout)

	backup := filepath.Join(t.TempDir(), "backup")
	v.expect(t, exitOK, "backup", "--to", backup)
	assert.Equal(t, lines, expect(t, exitOK, "events", backup).stdout)
	before := v.summary(t)
	assert.Positive(t, before.Questions)
	assert.Contains(t, expect(t, exitOK, "prune", "--through", fmt.Sprint(before.Last), v.dir).stdout, "Pruned events 1 to")
	for _, list := range []string{"balances", "holders"} {
		rows := v.expect(t, exitOK, list).stdout
		assert.Greater(t, strings.Count(rows, "\n"), 2)
		assert.Equal(t, rows, expect(t, exitOK, list, backup).stdout)
	}
}
