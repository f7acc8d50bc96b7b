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

CREATE TYPE crossbook.trader AS ("user" text, "order" bigint, side text, outcome text, price numeric, fee numeric, profit numeric);

-- Records the rows of the events from _after + 1 to _last that are new, unless that would leave a
-- gap, and gives the cursor. It always writes, so the cursor is durable whoever moved it. The
-- procedure record stays for processes of version 1 that are still running.
CREATE PROCEDURE crossbook.record_events(
    _journal text, _after bigint, _last bigint, _paired boolean, _orders json, _trades json, _transfers json, INOUT _cursor bigint
) LANGUAGE plpgsql AS $$
BEGIN
    SELECT seq INTO STRICT _cursor FROM crossbook.cursors WHERE journal = _journal FOR NO KEY UPDATE;
    IF _cursor >= _after AND _cursor < _last THEN
        INSERT INTO crossbook.orders
        SELECT _journal, id, seq, created_at, updated_at, market, "user", client_id, side, outcome, type, time_in_force,
            self_trade, coalesce(post_only, false), status, reason, resting, price, quantity, filled, budget, value, fee,
            expires_at, coalesce(reduce_only, false)
        FROM json_to_recordset(_orders) AS (
            id bigint, seq bigint, created_at timestamptz, updated_at timestamptz, market text, "user" text, client_id text,
            side text, outcome text, type text, time_in_force text, self_trade text, post_only boolean, status text,
            reason text, resting boolean, price numeric, quantity numeric, filled numeric, budget numeric, value numeric,
            fee numeric, expires_at timestamptz, reduce_only boolean)
        WHERE seq > _cursor
        ON CONFLICT (journal, id) DO UPDATE SET
            (seq, updated_at, status, reason, resting, price, quantity, filled, budget, value, fee) = (
                excluded.seq, excluded.updated_at, excluded.status, excluded.reason, excluded.resting, excluded.price,
                excluded.quantity, excluded.filled, excluded.budget, excluded.value, excluded.fee);

        INSERT INTO crossbook.trades
        SELECT _journal, id, seq, time, market, kind, side, price, quantity,
            (maker).user, (maker).order, (maker).side, (maker).outcome, (maker).price, (maker).fee,
            (taker).user, (taker).order, (taker).side, (taker).outcome, (taker).price, (taker).fee,
            (maker).profit, (taker).profit, implied
        FROM json_to_recordset(_trades) AS (
            id bigint, seq bigint, time timestamptz, market text, kind text, side text, price numeric, quantity numeric,
            maker crossbook.trader, taker crossbook.trader, implied bigint)
        WHERE seq > _cursor;

        INSERT INTO crossbook.transfers
        SELECT _journal, * FROM json_to_recordset(_transfers) AS (
            seq bigint, time timestamptz, id text, kind text, "user" text, asset text, amount numeric, "to" text)
        WHERE seq > _cursor;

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
);
CREATE INDEX ON crossbook.entries (owner, list, journal, scope, id) WHERE scope <> '';
CREATE INDEX ON crossbook.entries (journal, scope, rank, owner) WHERE rank <> '';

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
