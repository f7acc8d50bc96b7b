-- seq is the last event that the history reflects.
CREATE TABLE crossbook.cursors (
    journal text COLLATE "C" PRIMARY KEY REFERENCES crossbook.journals,
    seq     bigint NOT NULL DEFAULT 0
);

-- An order's latest state, as of event seq.
CREATE TABLE crossbook.orders (
    journal       text COLLATE "C",
    id            bigint,
    seq           bigint NOT NULL,
    created_at    timestamptz NOT NULL,
    updated_at    timestamptz NOT NULL,
    market        text COLLATE "C" NOT NULL,
    user_id       text COLLATE "C" NOT NULL,
    client_id     text COLLATE "C",
    side          text NOT NULL,
    outcome       text,
    type          text NOT NULL,
    time_in_force text NOT NULL,
    self_trade    text NOT NULL,
    post_only     boolean NOT NULL,
    status        text NOT NULL,
    reason        text,
    resting       boolean NOT NULL,
    price         numeric NOT NULL,
    quantity      numeric NOT NULL,
    filled        numeric NOT NULL,
    budget        numeric,
    value         numeric NOT NULL,
    fee           numeric NOT NULL,
    expires_at    timestamptz,
    PRIMARY KEY (journal, id)
) WITH (fillfactor = 85);
CREATE INDEX ON crossbook.orders (journal, user_id, id);

-- side and price are the taker's side and the maker's price, in YES terms. The columns of each
-- party are in the terms of its own order.
CREATE TABLE crossbook.trades (
    journal       text COLLATE "C",
    id            bigint,
    seq           bigint NOT NULL,
    time          timestamptz NOT NULL,
    market        text COLLATE "C" NOT NULL,
    kind          text NOT NULL,
    side          text NOT NULL,
    price         numeric NOT NULL,
    quantity      numeric NOT NULL,
    maker_user_id text COLLATE "C" NOT NULL,
    maker_order   bigint NOT NULL,
    maker_side    text NOT NULL,
    maker_outcome text,
    maker_price   numeric NOT NULL,
    maker_fee     numeric NOT NULL,
    taker_user_id text COLLATE "C" NOT NULL,
    taker_order   bigint NOT NULL,
    taker_side    text NOT NULL,
    taker_outcome text,
    taker_price   numeric NOT NULL,
    taker_fee     numeric NOT NULL,
    PRIMARY KEY (journal, id)
);
CREATE INDEX ON crossbook.trades (journal, maker_user_id, id);
CREATE INDEX ON crossbook.trades (journal, taker_user_id, id);

-- kind is 'deposited' or 'withdrawn'.
CREATE TABLE crossbook.transfers (
    journal text COLLATE "C",
    seq     bigint,
    time    timestamptz NOT NULL,
    id      text COLLATE "C" NOT NULL,
    kind    text NOT NULL,
    user_id text COLLATE "C" NOT NULL,
    asset   text COLLATE "C" NOT NULL,
    amount  numeric NOT NULL,
    PRIMARY KEY (journal, seq)
);
CREATE INDEX ON crossbook.transfers (journal, user_id, seq);

-- One side of a trade, as it arrives in JSON.
CREATE TYPE crossbook.party AS ("user" text, "order" bigint, side text, outcome text, price numeric, fee numeric);

-- Records the rows of the events from _after + 1 to _last that are new, unless that would leave a
-- gap, and gives the cursor. It always writes, so the cursor is durable whoever moved it.
CREATE PROCEDURE crossbook.record(
    _journal text, _after bigint, _last bigint, _orders json, _trades json, _transfers json, INOUT _cursor bigint
) LANGUAGE plpgsql AS $$
BEGIN
    SELECT seq INTO STRICT _cursor FROM crossbook.cursors WHERE journal = _journal FOR NO KEY UPDATE;
    IF _cursor >= _after AND _cursor < _last THEN
        INSERT INTO crossbook.orders
        SELECT _journal, id, seq, created_at, updated_at, market, "user", client_id, side, outcome, type, time_in_force,
            self_trade, coalesce(post_only, false), status, reason, resting, price, quantity, filled, budget, value, fee, expires_at
        FROM json_to_recordset(_orders) AS (
            id bigint, seq bigint, created_at timestamptz, updated_at timestamptz, market text, "user" text, client_id text,
            side text, outcome text, type text, time_in_force text, self_trade text, post_only boolean, status text,
            reason text, resting boolean, price numeric, quantity numeric, filled numeric, budget numeric, value numeric,
            fee numeric, expires_at timestamptz)
        WHERE seq > _cursor
        ON CONFLICT (journal, id) DO UPDATE SET
            (seq, updated_at, status, reason, resting, price, quantity, filled, budget, value, fee) = (
                excluded.seq, excluded.updated_at, excluded.status, excluded.reason, excluded.resting, excluded.price,
                excluded.quantity, excluded.filled, excluded.budget, excluded.value, excluded.fee);

        INSERT INTO crossbook.trades
        SELECT _journal, id, seq, time, market, kind, side, price, quantity, (maker).*, (taker).*
        FROM json_to_recordset(_trades) AS (
            id bigint, seq bigint, time timestamptz, market text, kind text, side text, price numeric, quantity numeric,
            maker crossbook.party, taker crossbook.party)
        WHERE seq > _cursor;

        INSERT INTO crossbook.transfers
        SELECT _journal, * FROM json_to_recordset(_transfers) AS (
            seq bigint, time timestamptz, id text, kind text, "user" text, asset text, amount numeric)
        WHERE seq > _cursor;

        _cursor := _last;
    END IF;
    UPDATE crossbook.cursors SET seq = _cursor WHERE journal = _journal;
    CALL crossbook.commit_durably();
END $$;
