ALTER TABLE crossbook.transfers ADD forced boolean NOT NULL DEFAULT false, ADD memo text;
-- An order that is waiting has a waits_until, unless it is a stop that has not been triggered.
ALTER TABLE crossbook.orders ADD group_id text COLLATE "C",
    ADD waiting boolean NOT NULL DEFAULT false, ADD triggered boolean NOT NULL DEFAULT false,
    ADD stop_price numeric, ADD trail numeric, ADD stop_loss numeric, ADD display numeric, ADD waits_until timestamptz;
ALTER TABLE crossbook.trades ADD maker_client_id text COLLATE "C", ADD taker_client_id text COLLATE "C",
    ADD auction boolean NOT NULL DEFAULT false;

-- As in version 2, but for those columns, which a process of that version does not send.
CREATE OR REPLACE PROCEDURE crossbook.record_events(
    _journal text, _after bigint, _last bigint, _paired boolean, _orders text, _trades text, _transfers text, INOUT _cursor bigint
) LANGUAGE plpgsql AS $$
BEGIN
    SELECT seq INTO STRICT _cursor FROM crossbook.cursors WHERE journal = _journal FOR NO KEY UPDATE;
    IF _cursor >= _after AND _cursor < _last THEN
        INSERT INTO crossbook.orders (
            journal, seq, updated_at, id, created_at, expires_at, market, user_id, client_id,
            side, outcome, type, time_in_force, self_trade, status, reason, post_only, reduce_only, resting,
            price, quantity, filled, value, fee, budget, group_id, waiting, triggered, stop_price, trail, stop_loss, display, waits_until)
        SELECT _journal, f[1]::bigint, f[2]::timestamptz, f[3]::bigint, f[4]::timestamptz,
            nullif(f[5], '0001-01-01T00:00:00Z')::timestamptz, f[6], f[7], f[8],
            f[9], f[10], f[11], f[12], f[13], f[14], f[15], f[16]::boolean, f[17]::boolean, f[18]::boolean,
            f[19]::numeric, f[20]::numeric, f[21]::numeric, f[22]::numeric, f[23]::numeric, nullif(f[24], '0')::numeric,
            f[25], coalesce(f[26]::boolean, false), coalesce(f[27]::boolean, false), nullif(f[28], '0')::numeric,
            nullif(f[29], '0')::numeric, nullif(f[30], '0')::numeric, nullif(f[31], '0')::numeric, f[32]::timestamptz
        FROM crossbook.rows_after(_orders, _cursor)
        ON CONFLICT (journal, id) DO UPDATE SET
            (seq, updated_at, status, reason, resting, price, quantity, filled, budget, value, fee, time_in_force,
                type, post_only, waiting, triggered, stop_price, trail, stop_loss, waits_until) = (
                excluded.seq, excluded.updated_at, excluded.status, excluded.reason, excluded.resting, excluded.price,
                excluded.quantity, excluded.filled, excluded.budget, excluded.value, excluded.fee, excluded.time_in_force,
                excluded.type, excluded.post_only, excluded.waiting, excluded.triggered,
                excluded.stop_price, excluded.trail, excluded.stop_loss, excluded.waits_until);

        INSERT INTO crossbook.trades (
            journal, seq, time, id, implied, market, kind, side, price, quantity,
            maker_user_id, maker_order, maker_side, maker_outcome, maker_price, maker_fee, maker_profit,
            taker_user_id, taker_order, taker_side, taker_outcome, taker_price, taker_fee, taker_profit, maker_client_id, taker_client_id, auction)
        SELECT _journal, f[1]::bigint, f[2]::timestamptz, f[3]::bigint, nullif(f[4], '0')::bigint, f[5], f[6], f[7], f[8]::numeric, f[9]::numeric,
            coalesce(f[10], ''), f[11]::bigint, coalesce(f[12], ''), f[13], f[14]::numeric, f[15]::numeric, nullif(f[16], '0')::numeric,
            coalesce(f[17], ''), f[18]::bigint, coalesce(f[19], ''), f[20], f[21]::numeric, f[22]::numeric, nullif(f[23], '0')::numeric,
            f[24], f[25], coalesce(f[26]::boolean, false)
        FROM crossbook.rows_after(_trades, _cursor);

        INSERT INTO crossbook.transfers (journal, seq, time, id, user_id, asset, payee, kind, amount, forced, memo)
        SELECT _journal, f[1]::bigint, f[2]::timestamptz, f[3], f[4], f[5], f[6], f[7], f[8]::numeric, coalesce(f[9]::boolean, false), f[10]
        FROM crossbook.rows_after(_transfers, _cursor);

        _cursor := _last;
    ELSE
        _paired := false;
    END IF;
    UPDATE crossbook.cursors SET seq = _cursor, paired = CASE WHEN _paired THEN _cursor ELSE paired END WHERE journal = _journal;
    CALL crossbook.commit_durably();
END $$;

-- The leaderboard of settled markets.
CREATE TABLE crossbook.standing_entries PARTITION OF crossbook.entries FOR VALUES IN ('standings');
CREATE INDEX ON crossbook.standing_entries (journal, scope, rank, owner) WHERE rank <> '';

-- All users' payouts, and a market's profits. They never have a rank. Saying so keeps the planner from
-- walking these indexes for one user's page.
CREATE INDEX ON crossbook.final_entries (journal, id, owner) WHERE list = 'payouts' AND rank = '';
CREATE INDEX ON crossbook.other_entries (journal, id, owner) WHERE list = 'profits' AND rank = '';

-- As in version 2, but serial counts the steps too. A process of that version does not know of those, and
-- so saves nothing once a newer one has.
CREATE OR REPLACE PROCEDURE crossbook.save_entries(
    _journal text, _seq bigint, _serial bigint, _progress text, _added integer,
    _ids bigint[], _lists text[], _owners text[], _scopes text[], _ranks text[], _bodies text[], INOUT _saved boolean
) LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO crossbook.progress VALUES (_journal) ON CONFLICT DO NOTHING;
    UPDATE crossbook.progress
    SET seq = (_progress::json ->> 'last')::bigint, body = _progress, saved_at = now(),
        serial = (_progress::json ->> 'serial')::bigint + coalesce((_progress::json ->> 'steps')::bigint, 0)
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
