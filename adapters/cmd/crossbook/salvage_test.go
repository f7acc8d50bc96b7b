package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/store/segment"
	"github.com/crossbook-go/crossbook/internal/testkit/filetest"
)

func TestSalvageAfterOneFlippedBit(t *testing.T) {
	t.Parallel()
	ctx, dir, to := t.Context(), t.TempDir(), filepath.Join(t.TempDir(), "salvaged")
	engine, err := crossbook.Open(ctx, crossbook.Options{Store: filetest.Open(t, dir)})
	require.NoError(t, err)
	require.NoError(t, engine.CreateAsset(ctx, crossbook.Asset{ID: "USD"}))
	for i := range 100 {
		require.NoError(t, engine.Deposit(ctx, crossbook.Transfer{ID: fmt.Sprint(i), User: "ann", Asset: "USD", Amount: dec("1")}))
	}
	require.NoError(t, engine.Close())
	flipByte(t, segmentFile.path(dir, 1))

	_, err = crossbook.OpenFileStore(dir)
	filetest.RequireCorrupt(t, err, "crossbook salvage")
	for _, args := range [][]string{{"check", dir}, {"balances", dir}, {"backup", dir, "--to", to}} {
		assert.Equal(t, 1, strings.Count(inProcess(t, exitDamaged, args...).stderr, "crossbook salvage"), args)
	}
	assert.Contains(t, inProcess(t, exitUsage, "salvage", dir, filepath.Join(dir, "new")).stderr, "must stay as it is")
	assert.Contains(t, expect(t, exitRecordsLost, "salvage", dir, to).stdout, "The state is whole")
	assert.Contains(t, inProcess(t, exitOK, "balances", to).stdout, "ann,USD,100,0,100")
}

func TestSalvage(t *testing.T) {
	t.Parallel()
	v := inDirectory(t)
	require.NoError(t, v.trade(t.Context(), 15)) // so that no snapshot covers any of the newest segment
	events, h := eventsOf(t, v.Engine, 0), openHistory(t, v.dir)
	require.NoError(t, errors.Join(h.Publish(t.Context(), events), h.Close()))
	require.NoError(t, os.WriteFile(filepath.Join(v.dir, "retention.json"), nil, 0o600))
	files, err := listFiles(v.dir)
	require.NoError(t, err)
	segments, older, newer, end := files[segmentFile], files[snapshotFile][0], files[snapshotFile][1], uint64(len(events))
	newest := segments[len(segments)-1]

	type damage func(t *testing.T, dir string)
	batch := func(seq uint64) (file uint64, at segment.Position, last uint64) {
		for _, first := range segments {
			if first <= seq {
				file = first
			}
		}
		contents, err := os.ReadFile(segmentFile.path(v.dir, file))
		require.NoError(t, err)
		for scanner := segment.NewScanner(strings.NewReader(string(contents)), segment.Start(file), int64(len(contents))); last < seq; {
			at = scanner.Position()
			record, err := scanner.Next()
			require.NoError(t, err)
			last = record.Last
		}
		return file, at, last
	}
	eventsAround := func(seq uint64) span {
		_, at, last := batch(seq)
		return span{at.Next, last}
	}
	flip := func(kind fileKind, file uint64, offset int64) damage {
		return func(t *testing.T, dir string) {
			filetest.Edit(t, kind.path(dir, file), func(b []byte) []byte { b[offset] ^= 1; return b })
		}
	}
	const head, data = 8, 40
	flipIn := func(seq uint64, part int64) damage {
		file, at, _ := batch(seq)
		return flip(segmentFile, file, at.Offset+part)
	}
	remove := func(file uint64, kinds ...fileKind) damage {
		return func(t *testing.T, dir string) {
			for _, kind := range kinds {
				require.NoError(t, os.Remove(kind.path(dir, file)))
			}
		}
	}
	zero := func(t *testing.T, dir string) {
		filetest.Edit(t, segmentFile.path(dir, newest), func(b []byte) []byte { return make([]byte, len(b)) })
	}
	noHistory := func(t *testing.T, dir string) { require.NoError(t, os.Remove(filepath.Join(dir, historyFile))) }
	tear := func(t *testing.T, dir string) { filetest.Cut(t, segmentFile.path(dir, newest), 3) }
	early, between, late, final := eventsAround(50), eventsAround(older+20), eventsAround(newer+20), eventsAround(end)
	second := span{segments[1], segments[2] - 1}

	for name, c := range map[string]struct {
		damage     []damage
		code       exitCode
		unreadable []span
		kept       span
		says       string
	}{
		"Nothing":          {nil, exitOK, nil, span{1, end}, "Nothing is lost"},
		"Header":           {[]damage{flip(segmentFile, 1, 3), flip(segmentFile, newest, 15)}, exitOK, nil, span{1, end}, "Nothing is lost"},
		"EverySnapshot":    {[]damage{flip(snapshotFile, older, 50), flip(snapshotFile, newer, 3)}, exitOK, nil, span{1, end}, "Nothing is lost"},
		"TornByACrash":     {[]damage{tear, noHistory}, exitOK, nil, span{1, final.first - 1}, "Nothing is lost"},
		"BeforeSnapshot":   {[]damage{flipIn(50, data)}, exitRecordsLost, []span{early}, span{early.last + 1, end}, "The state is whole"},
		"HeadOfABatch":     {[]damage{flipIn(50, head)}, exitRecordsLost, []span{early}, span{early.last + 1, end}, "The state is whole"},
		"EndOfSnapshot":    {[]damage{flipIn(newer, data)}, exitRecordsLost, []span{eventsAround(newer)}, span{newer + 1, end}, "The state is whole"},
		"MissingSegment":   {[]damage{remove(second.first, segmentFile)}, exitRecordsLost, []span{second}, span{second.last + 1, end}, "is missing"},
		"MissingWithMark":  {[]damage{remove(second.first, segmentFile, markFile)}, exitRecordsLost, []span{second}, span{second.last + 1, end}, "no segment holds"},
		"AfterSnapshot":    {[]damage{flipIn(late.first, data)}, exitStateLost, []span{late}, span{1, late.first - 1}, fmt.Sprintf("lacks events %d to %d", late.first, end)},
		"LastBatch":        {[]damage{flipIn(end, data)}, exitStateLost, []span{final}, span{1, final.first - 1}, fmt.Sprintf("lacks events %d to %d", final.first, end)},
		"LastHead":         {[]damage{flipIn(end, head), noHistory}, exitStateLost, nil, span{1, final.first - 1}, "The end of the journal is destroyed"},
		"NewestMissing":    {[]damage{remove(newest, segmentFile), noHistory}, exitStateLost, nil, span{1, newest - 1}, "The end of the journal is destroyed"},
		"NewestZeroed":     {[]damage{zero, noHistory}, exitStateLost, nil, span{1, newest - 1}, "The end of the journal is destroyed"},
		"OnlyHistoryTells": {[]damage{tear}, exitStateLost, nil, span{1, final.first - 1}, fmt.Sprint("The History has reached event ", end)},
		"NoStateAtAll":     {[]damage{flipIn(1, data), remove(older, snapshotFile), remove(newer, snapshotFile)}, exitStateLost, []span{{1, 1}, {2, end}}, span{1, 0}, "lacks events 1 to"},
		"SeveralAtOnce": {
			[]damage{flipIn(50, head), flipIn(between.first, data), flipIn(late.first, data), flip(snapshotFile, newer, 50)},
			exitStateLost, []span{early, between, late}, span{early.last + 1, between.first - 1}, fmt.Sprintf("lacks events %d to %d", between.first, end),
		},
	} {
		t.Run(name, func(t *testing.T) {
			dir, to := filetest.Copy(t, v.dir), filepath.Join(t.TempDir(), "salvaged")
			for _, damage := range c.damage {
				damage(t, dir)
			}
			before := fingerprint(t, dir)
			report := inProcess(t, c.code, "salvage", dir, "--to", to).stdout
			assert.Equal(t, before, fingerprint(t, dir))
			assert.Contains(t, report, c.says)
			assert.Equal(t, c.unreadable, spansIn(report, "unreadable"), report)

			// Every event that was stored is in the new journal, set aside, or reported.
			known := c.kept.last + 1 - c.kept.first
			if known > 0 {
				requireLines(t, events[c.kept.first-1:c.kept.last], inProcess(t, exitOK, "events", to).stdout)
			}
			for _, run := range spansIn(report, "set aside") {
				lines, err := os.ReadFile(filepath.Join(to, fmt.Sprintf("events-from-%d.jsonl", run.first)))
				require.NoError(t, err)
				requireLines(t, events[run.first-1:run.last], string(lines))
				known += run.last + 1 - run.first
			}
			for _, gap := range c.unreadable {
				known += gap.last + 1 - gap.first
			}
			if c.unreadable != nil {
				assert.Equal(t, end, known, report)
			}

			assert.FileExists(t, filepath.Join(to, "retention.json"))
			_, err := os.Stat(filepath.Join(to, historyFile))
			assert.Equal(t, c.kept.last == end, err == nil, "the History stays just if the state is whole")
			inProcess(t, exitOK, "check", to)
			engine, err := crossbook.Open(t.Context(), crossbook.Options{Store: filetest.Open(t, to), Logger: quiet})
			require.NoError(t, err)
			require.NoError(t, errors.Join(engine.CreateAsset(t.Context(), crossbook.Asset{ID: "EUR"}), engine.Close()))
		})
	}
}

// spansIn returns the events that a report's lines of one kind name.
func spansIn(report, kind string) (spans []span) {
	for _, match := range regexp.MustCompile(kind+`: events (\d+) to (\d+)`).FindAllStringSubmatch(report, -1) {
		first, _ := strconv.ParseUint(match[1], 10, 64)
		last, _ := strconv.ParseUint(match[2], 10, 64)
		spans = append(spans, span{first, last})
	}
	return spans
}
