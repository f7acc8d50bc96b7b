-- paired is the value that seq had when it last moved together with crossbook.progress.
ALTER TABLE crossbook.cursors ADD paired bigint NOT NULL DEFAULT 0;

ALTER TABLE crossbook.orders ADD reduce_only boolean NOT NULL DEFAULT false;
CREATE INDEX ON crossbook.orders (journal, user_id, market, id);

-- A leg of an implied trade has one party, and the other's user is ''. implied is the taker's leg.
ALTER TABLE crossbook.trades ADD maker_profit numeric, ADD taker_profit numeric, ADD implied bigint;
CREATE INDEX ON crossbook.trades (journal, maker_user_id, market, id);
CREATE INDEX ON crossbook.trades (journal, taker_user_id, market, id);

-- A transfer of kind 'paid' goes from user_id to payee.
ALTER TABLE crossbook.transfers ADD payee text COLLATE "C";
CREATE INDEX ON crossbook.transfers (journal, payee, seq) WHERE payee IS NOT NULL;

-- Splits the rows that rows.go writes, and leaves out those of events up to _after. A row's first two
-- fields are its event's number and time. OFFSET keeps the planner from splitting once for each field.
CREATE FUNCTION crossbook.rows_after(_rows text, _after bigint) RETURNS TABLE (f text[]) LANGUAGE sql IMMUTABLE AS $$
    SELECT f FROM (
        SELECT string_to_array(line, chr(31), '') AS f FROM unnest(string_to_array(_rows COLLATE "C", chr(30))) AS line OFFSET 0
    ) AS split WHERE f[1]::bigint > _after
$$;

-- Records the rows of the events from _after + 1 to _last that are new, unless that would leave a
-- gap, and gives the cursor. It always writes, so the cursor is durable whoever moved it. The
-- procedure record stays for processes of version 1 that are still running.
CREATE PROCEDURE crossbook.record_events(
    _journal text, _after bigint, _last bigint, _paired boolean, _orders text, _trades text, _transfers text, INOUT _cursor bigint
) LANGUAGE plpgsql AS $$
BEGIN
    SELECT seq INTO STRICT _cursor FROM crossbook.cursors WHERE journal = _journal FOR NO KEY UPDATE;
    IF _cursor >= _after AND _cursor < _last THEN
        INSERT INTO crossbook.orders (
            journal, seq, updated_at, id, created_at, expires_at, market, user_id, client_id,
            side, outcome, type, time_in_force, self_trade, status, reason, post_only, reduce_only, resting,
            price, quantity, filled, value, fee, budget)
        SELECT _journal, f[1]::bigint, f[2]::timestamptz, f[3]::bigint, f[4]::timestamptz,
            nullif(f[5], '0001-01-01T00:00:00Z')::timestamptz, f[6], f[7], f[8],
            f[9], f[10], f[11], f[12], f[13], f[14], f[15], f[16]::boolean, f[17]::boolean, f[18]::boolean,
            f[19]::numeric, f[20]::numeric, f[21]::numeric, f[22]::numeric, f[23]::numeric, nullif(f[24], '0')::numeric
        FROM crossbook.rows_after(_orders, _cursor)
        ON CONFLICT (journal, id) DO UPDATE SET
            (seq, updated_at, status, reason, resting, price, quantity, filled, budget, value, fee) = (
                excluded.seq, excluded.updated_at, excluded.status, excluded.reason, excluded.resting, excluded.price,
                excluded.quantity, excluded.filled, excluded.budget, excluded.value, excluded.fee);

        INSERT INTO crossbook.trades (
            journal, seq, time, id, implied, market, kind, side, price, quantity,
            maker_user_id, maker_order, maker_side, maker_outcome, maker_price, maker_fee, maker_profit,
            taker_user_id, taker_order, taker_side, taker_outcome, taker_price, taker_fee, taker_profit)
        SELECT _journal, f[1]::bigint, f[2]::timestamptz, f[3]::bigint, nullif(f[4], '0')::bigint, f[5], f[6], f[7], f[8]::numeric, f[9]::numeric,
            coalesce(f[10], ''), f[11]::bigint, coalesce(f[12], ''), f[13], f[14]::numeric, f[15]::numeric, nullif(f[16], '0')::numeric,
            coalesce(f[17], ''), f[18]::bigint, coalesce(f[19], ''), f[20], f[21]::numeric, f[22]::numeric, nullif(f[23], '0')::numeric
        FROM crossbook.rows_after(_trades, _cursor);

        INSERT INTO crossbook.transfers (journal, seq, time, id, user_id, asset, payee, kind, amount)
        SELECT _journal, f[1]::bigint, f[2]::timestamptz, f[3], f[4], f[5], f[6], f[7], f[8]::numeric
        FROM crossbook.rows_after(_transfers, _cursor);

        _cursor := _last;
    ELSE
        _paired := false;
    END IF;
    UPDATE crossbook.cursors SET seq = _cursor, paired = CASE WHEN _paired THEN _cursor ELSE paired END WHERE journal = _journal;
    CALL crossbook.commit_durably();
END $$;

-- Payouts, statements, profits and candles, and what they are worked out from. list says which, and
-- body is JSON. internal/records/tables.go says what owner, scope and id are in each list.
CREATE TABLE crossbook.entries (
    id      bigint,
    journal text COLLATE "C",
    list    text COLLATE "C",
    owner   text COLLATE "C",
    scope   text COLLATE "C" NOT NULL,
    rank    text COLLATE "C" NOT NULL,
    body    text NOT NULL,
    PRIMARY KEY (owner, list, journal, id)
) PARTITION BY LIST (list);
-- Rows that change are kept apart from those that only pile up. Autovacuum goes by a table's size, and
-- would otherwise leave the leaderboard to wade through ever more dead rows.
CREATE TABLE crossbook.account_entries PARTITION OF crossbook.entries FOR VALUES IN ('accounts');
CREATE TABLE crossbook.final_entries PARTITION OF crossbook.entries FOR VALUES IN ('statement', 'payouts');
CREATE TABLE crossbook.other_entries PARTITION OF crossbook.entries DEFAULT WITH (fillfactor = 85);
CREATE INDEX ON crossbook.entries (owner, list, journal, scope, id) WHERE scope <> '';
CREATE INDEX ON crossbook.account_entries (journal, scope, rank, owner) WHERE rank <> '';

-- seq is the last event that the entries reflect. A journal with no history has no row.
CREATE TABLE crossbook.progress (
    journal  text COLLATE "C" PRIMARY KEY REFERENCES crossbook.journals,
    seq      bigint NOT NULL DEFAULT 0,
    serial   bigint NOT NULL DEFAULT 0,
    body     text NOT NULL DEFAULT '{}',
    saved_at timestamptz NOT NULL DEFAULT now()
);
INSERT INTO crossbook.progress SELECT journal FROM crossbook.cursors WHERE seq > 0;

-- The last event that may be pruned while the entries are being worked out from the journal, or else
-- null. Entries that have stood still for a day have nobody working on them, and hold nothing back.
CREATE FUNCTION crossbook.rebuilt_through(_journal text) RETURNS bigint LANGUAGE sql STABLE AS $$
    SELECT progress.seq FROM crossbook.progress JOIN crossbook.cursors USING (journal)
    WHERE journal = _journal AND progress.seq < cursors.seq AND paired <> cursors.seq AND saved_at > now() - interval '1 day'
$$;

-- Saves entries if the progress is still that from which they were worked out. It always writes.
-- The first _added of them are new, and the rest may replace others.
CREATE PROCEDURE crossbook.save_entries(
    _journal text, _seq bigint, _serial bigint, _progress text, _added integer,
    _ids bigint[], _lists text[], _owners text[], _scopes text[], _ranks text[], _bodies text[], INOUT _saved boolean
) LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO crossbook.progress VALUES (_journal) ON CONFLICT DO NOTHING;
    UPDATE crossbook.progress
    SET seq = (_progress::json ->> 'last')::bigint, serial = (_progress::json ->> 'serial')::bigint, body = _progress, saved_at = now()
    WHERE journal = _journal AND seq = _seq AND serial = _serial;
    _saved := FOUND;
    IF NOT _saved THEN
        CALL crossbook.pass_barrier(_journal);
        RETURN;
    END IF;
    INSERT INTO crossbook.entries
    SELECT unnest(_ids[:_added]), _journal, unnest(_lists[:_added]), unnest(_owners[:_added]), unnest(_scopes[:_added]),
        '', unnest(_bodies[:_added]);
    INSERT INTO crossbook.entries
    SELECT unnest(_ids[_added + 1:]), _journal, unnest(_lists[_added + 1:]), unnest(_owners[_added + 1:]),
        unnest(_scopes[_added + 1:]), unnest(_ranks[_added + 1:]), unnest(_bodies[_added + 1:])
    ON CONFLICT (owner, list, journal, id) DO UPDATE SET rank = excluded.rank, body = excluded.body;
    CALL crossbook.commit_durably();
END $$;
