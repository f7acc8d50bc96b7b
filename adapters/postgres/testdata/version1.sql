-- A pg_dump of what the first release (commit 0b61bf4) stored: a journal, a snapshot and a history.
-- One user and one market have IDs of more than 1,024 bytes. It never changes.
SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE SCHEMA crossbook;
CREATE TYPE crossbook.party AS (
	"user" text,
	"order" bigint,
	side text,
	outcome text,
	price numeric,
	fee numeric
);
CREATE PROCEDURE crossbook.add_journal(IN _journal text)
    LANGUAGE plpgsql
    AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM crossbook.journals WHERE journal = _journal) THEN
        INSERT INTO crossbook.journals VALUES (_journal) ON CONFLICT DO NOTHING;
        INSERT INTO crossbook.barriers VALUES (_journal) ON CONFLICT DO NOTHING;
        INSERT INTO crossbook.leases VALUES (_journal) ON CONFLICT DO NOTHING;
        INSERT INTO crossbook.cursors VALUES (_journal) ON CONFLICT DO NOTHING;
        CALL crossbook.commit_durably();
    END IF;
END $$;
CREATE PROCEDURE crossbook.add_snapshot(IN _journal text, IN _seq bigint, IN _blob uuid, IN _chunks integer)
    LANGUAGE plpgsql
    AS $$
BEGIN
    PERFORM pg_advisory_xact_lock(hashtext('crossbook.snapshots'), hashtext(_journal));
    CALL crossbook.claim_blob(_blob, _chunks);
    DELETE FROM crossbook.blobs WHERE id = (SELECT blob FROM crossbook.snapshots WHERE journal = _journal AND seq = _seq AND blob <> _blob);
    INSERT INTO crossbook.snapshots VALUES (_journal, _seq, _blob, _chunks) ON CONFLICT DO NOTHING;
    DELETE FROM crossbook.blobs WHERE id IN (SELECT blob FROM crossbook.snapshots WHERE journal = _journal ORDER BY seq DESC OFFSET 2);
    DELETE FROM crossbook.blobs WHERE journal = _journal AND NOT claimed AND touched_at < now() - interval '1 hour';
    CALL crossbook.commit_durably();
END $$;
CREATE PROCEDURE crossbook.append(IN _journal text, IN _first bigint, IN _last bigint, IN _token uuid, IN _chunks integer, IN _data bytea, IN _candidate bigint, INOUT _verdict text, INOUT _end bigint)
    LANGUAGE plpgsql
    AS $$
BEGIN
    -- This waits for a commit in flight, which may be an earlier attempt at this very batch.
    PERFORM FROM crossbook.journals WHERE journal = _journal FOR NO KEY UPDATE;
    IF NOT FOUND THEN
        RAISE 'the journal has been removed';
    END IF;
    _end := crossbook.last_seq(_journal);
    IF _end >= _first THEN
        IF EXISTS (SELECT FROM crossbook.batches WHERE journal = _journal AND last_seq = _last AND token = _token) THEN
            _verdict := 'stored';
            CALL crossbook.pass_barrier(_journal);
            RETURN;
        END IF;
        _verdict := CASE WHEN _first < (SELECT first_seq FROM crossbook.batches WHERE journal = _journal ORDER BY last_seq LIMIT 1)
            THEN 'pruned' ELSE 'misplaced' END;
    ELSIF _end < _first - 1 THEN
        _verdict := 'misplaced';
    ELSIF _candidate <> 0 AND _candidate <> (SELECT holder FROM crossbook.leases WHERE journal = _journal) THEN
        -- Or a busy old leader could beat the new one to every position.
        _verdict := 'deposed';
    ELSE
        IF _chunks > 0 THEN
            CALL crossbook.claim_blob(_token, _chunks);
        END IF;
        INSERT INTO crossbook.batches VALUES (_journal, _first, _last, _token, _chunks, _data);
        _verdict := 'stored';
    END IF;
    CALL crossbook.commit_durably();
END $$;
CREATE PROCEDURE crossbook.campaign(IN _journal text, IN _candidate bigint, IN _term interval, IN _challenge boolean, INOUT _standing text)
    LANGUAGE plpgsql
    AS $$
DECLARE
    _lease crossbook.leases;
BEGIN
    -- Nobody waits for this lock. It shows that the candidate has a session, and ends with it.
    PERFORM pg_advisory_lock_shared(_candidate);
    SELECT * INTO STRICT _lease FROM crossbook.leases WHERE journal = _journal;
    IF _lease.holder = _candidate AND _lease.expires_at > now() + _term * 0.8 THEN
        _standing := 'won';
    ELSIF _lease.holder <> _candidate AND _lease.expires_at > now() AND EXISTS (
        SELECT FROM pg_locks WHERE locktype = 'advisory' AND objsubid = 1 AND (classid::bigint << 32 | objid::bigint) = _lease.holder
    ) THEN
        _standing := 'taken';
    ELSIF _lease.holder <> _candidate AND NOT _challenge THEN
        _standing := 'abandoned';
    ELSE
        UPDATE crossbook.leases SET holder = _candidate, expires_at = now() + _term
        WHERE journal = _journal AND (holder, expires_at) IS NOT DISTINCT FROM (_lease.holder, _lease.expires_at);
        _standing := CASE WHEN FOUND THEN 'won' ELSE 'taken' END;
        -- A slow disk or standby must not cost the leader its lease. The log is written in order,
        -- so a lease is durable by the time that its holder's first batch is.
        PERFORM set_config('synchronous_commit', 'off', true);
        COMMIT;
    END IF;
END $$;
CREATE PROCEDURE crossbook.claim_blob(IN _blob uuid, IN _chunks integer)
    LANGUAGE plpgsql
    AS $$
BEGIN
    UPDATE crossbook.blobs SET claimed = true WHERE id = _blob;
    IF (SELECT count(*) FROM crossbook.chunks WHERE blob = _blob) <> _chunks THEN
        RAISE 'part of the upload has been lost';
    END IF;
END $$;
CREATE PROCEDURE crossbook.commit_durably()
    LANGUAGE plpgsql
    AS $$
BEGIN
    IF current_setting('synchronous_commit') NOT IN ('on', 'remote_apply') THEN
        PERFORM set_config('synchronous_commit', 'on', true);
    END IF;
    PERFORM set_config('client_min_messages', 'warning', true);
    COMMIT;
END $$;
CREATE PROCEDURE crossbook.discard_blob(IN _blob uuid)
    LANGUAGE plpgsql
    AS $$
BEGIN
    DELETE FROM crossbook.blobs WHERE id = _blob AND NOT claimed;
    COMMIT;
END $$;
CREATE PROCEDURE crossbook.durable_seq(IN _journal text, IN _known bigint, INOUT _last bigint)
    LANGUAGE plpgsql
    AS $$
BEGIN
    _last := crossbook.last_seq(_journal);
    IF _last > _known THEN
        CALL crossbook.pass_barrier(_journal);
    END IF;
END $$;
CREATE FUNCTION crossbook.last_seq(_journal text) RETURNS bigint
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN coalesce((SELECT last_seq FROM crossbook.batches WHERE journal = _journal ORDER BY last_seq DESC LIMIT 1), 0);
END $$;
CREATE PROCEDURE crossbook.pass_barrier(IN _journal text)
    LANGUAGE plpgsql
    AS $$
BEGIN
    UPDATE crossbook.barriers SET passed = passed + 1 WHERE journal = _journal;
    CALL crossbook.commit_durably();
END $$;
CREATE PROCEDURE crossbook.prune(IN _journal text, IN _through bigint, INOUT _removed integer)
    LANGUAGE plpgsql
    AS $$
DECLARE
    _base bigint;
    _end  bigint;
BEGIN
    PERFORM pg_advisory_xact_lock(hashtext('crossbook.snapshots'), hashtext(_journal));
    _base := (SELECT coalesce(max(seq) FILTER (WHERE seq <= _through), min(seq), 0) FROM crossbook.snapshots WHERE journal = _journal);
    _end := crossbook.last_seq(_journal);
    DELETE FROM crossbook.blobs WHERE id IN (SELECT blob FROM crossbook.snapshots WHERE journal = _journal AND seq < _base);
    WITH removed AS (
        DELETE FROM crossbook.batches WHERE journal = _journal AND last_seq = ANY (ARRAY(
            SELECT last_seq FROM crossbook.batches WHERE journal = _journal AND last_seq <= least(_base, _through) AND last_seq < _end
            ORDER BY last_seq LIMIT 500))
        RETURNING token, chunks
    ), freed AS (
        DELETE FROM crossbook.blobs WHERE id IN (SELECT token FROM removed WHERE chunks > 0)
    )
    SELECT count(*) INTO _removed FROM removed;
    CALL crossbook.commit_durably();
END $$;
CREATE PROCEDURE crossbook.put_chunk(IN _journal text, IN _blob uuid, IN _number integer, IN _data bytea)
    LANGUAGE plpgsql
    AS $$
BEGIN
    INSERT INTO crossbook.blobs (id, journal) VALUES (_blob, _journal) ON CONFLICT (id) DO UPDATE SET touched_at = now();
    INSERT INTO crossbook.chunks VALUES (_blob, _number, _data) ON CONFLICT DO NOTHING;
    CALL crossbook.commit_durably();
END $$;
CREATE PROCEDURE crossbook.record(IN _journal text, IN _after bigint, IN _last bigint, IN _orders json, IN _trades json, IN _transfers json, INOUT _cursor bigint)
    LANGUAGE plpgsql
    AS $$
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
CREATE PROCEDURE crossbook.resign(IN _journal text, IN _candidate bigint)
    LANGUAGE plpgsql
    AS $$
BEGIN
    UPDATE crossbook.leases SET holder = NULL, expires_at = NULL WHERE journal = _journal AND holder = _candidate;
    PERFORM set_config('synchronous_commit', 'off', true);
    COMMIT;
END $$;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE crossbook.barriers (
    journal text NOT NULL COLLATE pg_catalog."C",
    passed bigint DEFAULT 0 NOT NULL
);
CREATE TABLE crossbook.batches (
    journal text NOT NULL COLLATE pg_catalog."C",
    first_seq bigint NOT NULL,
    last_seq bigint NOT NULL,
    token uuid NOT NULL,
    chunks integer NOT NULL,
    data bytea NOT NULL,
    CONSTRAINT batches_check CHECK ((last_seq >= first_seq))
);
ALTER TABLE ONLY crossbook.batches ALTER COLUMN data SET STORAGE EXTERNAL;
CREATE TABLE crossbook.blobs (
    id uuid NOT NULL,
    journal text NOT NULL COLLATE pg_catalog."C",
    claimed boolean DEFAULT false NOT NULL,
    touched_at timestamp with time zone DEFAULT now() NOT NULL
);
CREATE TABLE crossbook.chunks (
    blob uuid NOT NULL,
    number integer NOT NULL,
    data bytea NOT NULL
);
ALTER TABLE ONLY crossbook.chunks ALTER COLUMN data SET STORAGE EXTERNAL;
CREATE TABLE crossbook.cursors (
    journal text NOT NULL COLLATE pg_catalog."C",
    seq bigint DEFAULT 0 NOT NULL
);
CREATE TABLE crossbook.journals (
    journal text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE crossbook.leases (
    journal text NOT NULL COLLATE pg_catalog."C",
    holder bigint,
    expires_at timestamp with time zone
);
CREATE TABLE crossbook.orders (
    journal text NOT NULL COLLATE pg_catalog."C",
    id bigint NOT NULL,
    seq bigint NOT NULL,
    created_at timestamp with time zone NOT NULL,
    updated_at timestamp with time zone NOT NULL,
    market text NOT NULL COLLATE pg_catalog."C",
    user_id text NOT NULL COLLATE pg_catalog."C",
    client_id text COLLATE pg_catalog."C",
    side text NOT NULL,
    outcome text,
    type text NOT NULL,
    time_in_force text NOT NULL,
    self_trade text NOT NULL,
    post_only boolean NOT NULL,
    status text NOT NULL,
    reason text,
    resting boolean NOT NULL,
    price numeric NOT NULL,
    quantity numeric NOT NULL,
    filled numeric NOT NULL,
    budget numeric,
    value numeric NOT NULL,
    fee numeric NOT NULL,
    expires_at timestamp with time zone
)
WITH (fillfactor='85');
CREATE TABLE crossbook.snapshots (
    journal text NOT NULL COLLATE pg_catalog."C",
    seq bigint NOT NULL,
    blob uuid NOT NULL,
    chunks integer NOT NULL
);
CREATE TABLE crossbook.trades (
    journal text NOT NULL COLLATE pg_catalog."C",
    id bigint NOT NULL,
    seq bigint NOT NULL,
    "time" timestamp with time zone NOT NULL,
    market text NOT NULL COLLATE pg_catalog."C",
    kind text NOT NULL,
    side text NOT NULL,
    price numeric NOT NULL,
    quantity numeric NOT NULL,
    maker_user_id text NOT NULL COLLATE pg_catalog."C",
    maker_order bigint NOT NULL,
    maker_side text NOT NULL,
    maker_outcome text,
    maker_price numeric NOT NULL,
    maker_fee numeric NOT NULL,
    taker_user_id text NOT NULL COLLATE pg_catalog."C",
    taker_order bigint NOT NULL,
    taker_side text NOT NULL,
    taker_outcome text,
    taker_price numeric NOT NULL,
    taker_fee numeric NOT NULL
);
CREATE TABLE crossbook.transfers (
    journal text NOT NULL COLLATE pg_catalog."C",
    seq bigint NOT NULL,
    "time" timestamp with time zone NOT NULL,
    id text NOT NULL COLLATE pg_catalog."C",
    kind text NOT NULL,
    user_id text NOT NULL COLLATE pg_catalog."C",
    asset text NOT NULL COLLATE pg_catalog."C",
    amount numeric NOT NULL
);
CREATE TABLE crossbook.versions (
    version integer NOT NULL
);
INSERT INTO crossbook.barriers VALUES ('main', 0);
INSERT INTO crossbook.batches VALUES ('main', 1, 1, 'd51ac9ed-80be-dd28-486a-f551c5a765ec', 0, '\x01408cf9ffe3c7a4d0f918010355534406d7d1f1b5');
INSERT INTO crossbook.batches VALUES ('main', 2, 2, '03d03ce3-2306-31ad-fa4a-2dd42ed7061a', 0, '\x0140e681d3e7c7a4d0f9180106706f696e7473002c4967ac');
INSERT INTO crossbook.batches VALUES ('main', 3, 4, '121c41c8-492b-8c55-5bf5-5bd98d4071ac', 0, '\x01408fabf5e8c7a4d0f9180e000c66756e647374726164657230077472616465723080809aa6eaafe3010080809aa6eaafe301000b00077472616465723080809aa6eaafe3010000000c38fbe9');
INSERT INTO crossbook.batches VALUES ('main', 5, 6, '28232714-3798-3c6d-046c-5e4bc9ce1fa5', 0, '\x01409994f5e9c7a4d0f9180e000c66756e647374726164657231077472616465723180809aa6eaafe301008080b4ccd4dfc603000b00077472616465723180809aa6eaafe301000000c10e2734');
INSERT INTO crossbook.batches VALUES ('main', 7, 8, '82c4432d-3a27-bcdb-27bb-e14d6ccaa2c5', 0, '\x0140c6a680ebc7a4d0f9180e000c66756e647374726164657232077472616465723280809aa6eaafe301008080cef2be8faa05000b00077472616465723280809aa6eaafe301000000cfd7f275');
INSERT INTO crossbook.batches VALUES ('main', 9, 10, 'ecc9ec3b-929d-1804-bf34-22349f7d7c66', 0, '\x0140a0a9f3ecc7a4d0f9180e000c66756e647374726164657233077472616465723380809aa6eaafe301008080e898a9bf8d07000b00077472616465723380809aa6eaafe30100000041995e72');
INSERT INTO crossbook.batches VALUES ('main', 11, 12, '1c46c0bc-a2ce-09d3-8553-0bc2ea69fb1c', 0, '\x0140c592a69dc9a4d0f9180e000c66756e647374726164657234077472616465723480809aa6eaafe30100808082bf93eff008000b00077472616465723480809aa6eaafe3010000005ae27220');
INSERT INTO crossbook.batches VALUES ('main', 13, 14, 'fd98d09e-96eb-8e4d-4d29-7dbe333e9630', 0, '\x0140c3cdd2f7c9a4d0f9180e000c66756e647374726164657235077472616465723580809aa6eaafe3010080809ce5fd9ed40a000b00077472616465723580809aa6eaafe30100000050d18bda');
INSERT INTO crossbook.batches VALUES ('main', 15, 16, 'c49f8395-dfb8-dbb4-33a9-7c20e63cd53b', 0, '\x0140f0bdc9f8c9a4d0f9180e000c66756e647374726164657236077472616465723680809aa6eaafe301008080b68be8ceb70c000b00077472616465723680809aa6eaafe3010000000c518d4a');
INSERT INTO crossbook.batches VALUES ('main', 17, 18, 'd08535a0-5434-aa82-9eb7-830e7a3d24df', 0, '\x0140dedbbcfac9a4d0f9180e000c66756e647374726164657237077472616465723780809aa6eaafe301008080d0b1d2fe9a0e000b00077472616465723780809aa6eaafe301000000cd49f675');
INSERT INTO crossbook.batches VALUES ('main', 19, 19, '84991b16-64e1-ee1a-4f70-417fbd2cec39', 0, '\x0140bb84e4fbc9a4d0f91802047261696e0001000001feffffffffffffffff01010064c0843dc08db7010005686f75736500000000b45ea3d0');
INSERT INTO crossbook.batches VALUES ('main', 20, 68, '1cf2e346-1365-affe-0c61-314814d095ef', 0, '\x0140b5daf1ffc9a4d0f91804000107747261646572300001010000000000012f010000000000000000000a00002f0101000b0007747261646572308e9dfda5eaafe30100f2e21c00040002077472616465723100010200000000000130020000000000000000000a0001340201150b000774726164657231c09ddfa5eaafe30100c0e23a00040003077472616465723200010100000000000131030000000000000000000a0000310301180b0007747261646572329681c0a5eaafe30100eafe5900040004077472616465723300010200000000000132040000000000000000000a00013204011b0b00077472616465723390c89fa5eaafe30100f0b77a0004000507747261646572340001010000000000003305000000000000000000090001b5daf1ffc9a4d0f91832040774726164657233040102d00f000774726164657234050101f02e000700040774726164657233000102000000000000320404000080897a00d00f0000000d008092f401000700050774726164657234000101000000000001330504000080897a00f02e0000000a00013200001e0a0000330101250b000774726164657233b0e79fa5eaafe3010000000c00077472616465723300000000040000000b0005686f757365c03e0000000b000774726164657234e6ab80a5eaafe30100aa9c1f000c000774726164657234040000000000000004000607747261646572350001020000000000003401000000000000000000090002b5daf1ffc9a4d0f91833010774726164657234050101fe03000774726164657235060102be0b0007000507747261646572340001010000000000003305050000b099990100ee320000000d00c096b102000700060774726164657235000102000000000000340101000090f41d00be0b0000000a0000330000260b000774726164657234e2b380a5eaafe3010000000c00077472616465723405000000000000000b0005686f757365fc4d0000000b000774726164657235b280fca5eaafe3010000000c000774726164657235000000000100000004000707747261646572360001010000000000003502000000000000000000090003b5daf1ffc9a4d0f91834020774726164657231020102c007000774726164657236070101b018000700020774726164657231000102000000000000300202000080cc3a00c0070000000d00c09fab03000700070774726164657236000101000000000000350202000080bd3f00b0180000000a0001340000310b000774726164657231c0acdfa5eaafe3010000000c00077472616465723100000000020000000b0005686f757365ec6d0000000b000774726164657236d0aadaa5eaafe3010000000c000774726164657236020000000000000004000807747261646572370001020000000000012f030000000000000000000a00013503013c0b000774726164657237aad7c3a5eaafe30100d6a85600c0801e27');
INSERT INTO crossbook.batches VALUES ('main', 69, 69, '2ba666b2-8f62-95e9-75ea-ab349b8a3e20', 0, '\x0140ce958b8dcaa4d0f9180281086d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d6d0001000001feffffffffffffffff010100640000000000000000c7de5a8a');
INSERT INTO crossbook.batches VALUES ('main', 70, 71, 'd2e0f637-ee5f-3c90-0a7a-301c85344b0a', 0, '\x014081d6ba8ecaa4d0f9180e00046c6f6e679008c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a980ade2040080adb2b6d2fe9a0e000b009008c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a980ade204000000933f4861');
INSERT INTO crossbook.batches VALUES ('main', 72, 84, '5ffe6ed9-355d-5c23-c32e-076ba8372104', 0, '\x0140fef5b690caa4d0f9180401099008c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a900010100000000000132050000000000000000000a0100320501000b009008c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9e0e1c90300a0cb98010004010a07747261646572300001020000000000003202000000000000000000090104fef5b690caa4d0f91832029008c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9090101000007747261646572300a010200000701099008c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a90001010000000000013205020000c0843d00000000000d0180897a0007010a07747261646572300001020000000000003202020000c0843d00000000000a0100320301490b009008c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9e0e1c90300e0c65b000c019008c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a9c3a902000000000000000b000774726164657230ce98c0a5eaafe30100f2e21c000c0107747261646572300000000002000000fb80e1ef');
INSERT INTO crossbook.batches VALUES ('main', 85, 86, '03ca9ed6-0a88-3884-7a2d-0fd9e95cd546', 0, '\x0140baf68f92caa4d0f9180f00036f757407747261646572310100ffacb2b6d2fe9a0e000b000774726164657231bfacdfa5eaafe301000000f4bb4d92');
INSERT INTO crossbook.blobs VALUES ('267f5c73-d0d3-3e06-d793-e7cad22eb396', 'main', true, '2026-12-21 11:25:01.824255+00');
INSERT INTO crossbook.chunks VALUES ('267f5c73-d0d3-3e06-d793-e7cad22eb396', 0, '\xa10300000140b5daf1ffc9a4d0f9184208030103555344060106706f696e7473000e000c66756e647374726164657231077472616465723180809aa6eaafe301008080d0b1d2fe9a0e000e000c66756e647374726164657232077472616465723280809aa6eaafe301008080d0b1d2fe9a0e000e000c66756e647374726164657233077472616465723380809aa6eaafe301008080d0b1d2fe9a0e000e000c66756e647374726164657234077472616465723480809aa6eaafe301008080d0b1d2fe9a0e000e000c66756e647374726164657235077472616465723580809aa6eaafe301008080d0b1d2fe9a0e000e000c66756e647374726164657236077472616465723680809aa6eaafe301008080d0b1d2fe9a0e000e000c66756e647374726164657237077472616465723780809aa6eaafe301008080d0b1d2fe9a0e000e000c66756e647374726164657230077472616465723080809aa6eaafe301008080d0b1d2fe9a0e000b0007747261646572308e9dfda5eaafe30100f2e21c000b000774726164657231c0acdfa5eaafe3010000000b0007747261646572329681c0a5eaafe30100eafe59000b000774726164657233b0e79fa5eaafe3010000000b000774726164657235b280fca5eaafe3010000000b000774726164657234e2b380a5eaafe3010000000b000774726164657236d0aadaa5eaafe3010000000b000774726164657237aad7c3a5eaafe30100d6a856000b0005686f757365ec6d00000002047261696e0001000001feffffffffffffffff01010064c0843dc08db7010005686f7573650000000003000100000d00c09fab03004300433401adefa40e3234320700b0d6d8010003030001b5daf1ffc9a4d0f91832040774726164657233040102d00f000774726164657234050101f02e000002b5daf1ffc9a4d0f91833010774726164657234050101fe03000774726164657235060102be0b000003b5daf1ffc9a4d0f91834020774726164657231020102c007000774726164657236070101b018000c00077472616465723602000000000000000c00077472616465723100000000020000000c00077472616465723300000000040000000c00077472616465723405000000000000000c00077472616465723500000000010000000400030774726164657232000101000000000001310300000000000000000004000107747261646572300001010000000000012f0100000000000000000004000807747261646572370001020000000000012f03000000000000000000cf32f9fd050000000128c9b218');
INSERT INTO crossbook.cursors VALUES ('main', 86);
INSERT INTO crossbook.journals VALUES ('main');
INSERT INTO crossbook.leases VALUES ('main', NULL, NULL);
INSERT INTO crossbook.orders VALUES ('main', 1, 20, '2026-12-21 11:25:01.809708+00', '2026-12-21 11:25:01.809708+00', 'rain', 'trader0', NULL, 'buy', 'yes', 'limit', 'gtc', 'cancel_taker', false, 'pending', NULL, true, 0.47, 1, 0, NULL, 0, 0, NULL);
INSERT INTO crossbook.orders VALUES ('main', 2, 57, '2026-12-21 11:25:01.809708+00', '2026-12-21 11:25:01.809708+00', 'rain', 'trader1', NULL, 'buy', 'no', 'limit', 'gtc', 'cancel_taker', false, 'filled', NULL, false, 0.48, 2, 2, NULL, 0.96, 0.00096, NULL);
INSERT INTO crossbook.orders VALUES ('main', 3, 26, '2026-12-21 11:25:01.809708+00', '2026-12-21 11:25:01.809708+00', 'rain', 'trader2', NULL, 'buy', 'yes', 'limit', 'gtc', 'cancel_taker', false, 'pending', NULL, true, 0.49, 3, 0, NULL, 0, 0, NULL);
INSERT INTO crossbook.orders VALUES ('main', 4, 34, '2026-12-21 11:25:01.809708+00', '2026-12-21 11:25:01.809708+00', 'rain', 'trader3', NULL, 'buy', 'no', 'limit', 'gtc', 'cancel_taker', false, 'filled', NULL, false, 0.5, 4, 4, NULL, 2, 0.002, NULL);
INSERT INTO crossbook.orders VALUES ('main', 5, 46, '2026-12-21 11:25:01.809708+00', '2026-12-21 11:25:01.809708+00', 'rain', 'trader4', NULL, 'buy', 'yes', 'limit', 'gtc', 'cancel_taker', false, 'filled', NULL, false, 0.51, 5, 5, NULL, 2.51, 0.00651, NULL);
INSERT INTO crossbook.orders VALUES ('main', 6, 48, '2026-12-21 11:25:01.809708+00', '2026-12-21 11:25:01.809708+00', 'rain', 'trader5', NULL, 'buy', 'no', 'limit', 'gtc', 'cancel_taker', false, 'filled', NULL, false, 0.52, 1, 1, NULL, 0.49, 0.00147, NULL);
INSERT INTO crossbook.orders VALUES ('main', 7, 59, '2026-12-21 11:25:01.809708+00', '2026-12-21 11:25:01.809708+00', 'rain', 'trader6', NULL, 'buy', 'yes', 'limit', 'gtc', 'cancel_taker', false, 'filled', NULL, false, 0.53, 2, 2, NULL, 1.04, 0.00312, NULL);
INSERT INTO crossbook.orders VALUES ('main', 8, 66, '2026-12-21 11:25:01.809708+00', '2026-12-21 11:25:01.809708+00', 'rain', 'trader7', NULL, 'buy', 'no', 'limit', 'gtc', 'cancel_taker', false, 'pending', NULL, true, 0.47, 3, 0, NULL, 0, 0, NULL);
INSERT INTO crossbook.orders VALUES ('main', 9, 77, '2026-12-21 11:25:01.844396+00', '2026-12-21 11:25:01.844396+00', 'mmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmm', 'éééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééé', NULL, 'buy', 'yes', 'limit', 'gtc', 'cancel_taker', false, 'partial', NULL, true, 0.5, 5, 2, NULL, 1, 0, NULL);
INSERT INTO crossbook.orders VALUES ('main', 10, 79, '2026-12-21 11:25:01.844396+00', '2026-12-21 11:25:01.844396+00', 'mmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmm', 'trader0', NULL, 'buy', 'no', 'limit', 'gtc', 'cancel_taker', false, 'filled', NULL, false, 0.5, 2, 2, NULL, 1, 0, NULL);
INSERT INTO crossbook.snapshots VALUES ('main', 68, '267f5c73-d0d3-3e06-d793-e7cad22eb396', 1);
INSERT INTO crossbook.trades VALUES ('main', 1, 33, '2026-12-21 11:25:01.809708+00', 'rain', 'mint', 'buy', 0.5, 4, 'trader3', 4, 'buy', 'no', 0.5, 0.002, 'trader4', 5, 'buy', 'yes', 0.5, 0.006);
INSERT INTO crossbook.trades VALUES ('main', 2, 45, '2026-12-21 11:25:01.809708+00', 'rain', 'mint', 'sell', 0.51, 1, 'trader4', 5, 'buy', 'yes', 0.51, 0.00051, 'trader5', 6, 'buy', 'no', 0.49, 0.00147);
INSERT INTO crossbook.trades VALUES ('main', 3, 56, '2026-12-21 11:25:01.809708+00', 'rain', 'mint', 'buy', 0.52, 2, 'trader1', 2, 'buy', 'no', 0.48, 0.00096, 'trader6', 7, 'buy', 'yes', 0.52, 0.00312);
INSERT INTO crossbook.trades VALUES ('main', 4, 76, '2026-12-21 11:25:01.844396+00', 'mmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmm', 'mint', 'sell', 0.5, 2, 'éééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééé', 9, 'buy', 'yes', 0.5, 0, 'trader0', 10, 'buy', 'no', 0.5, 0);
INSERT INTO crossbook.transfers VALUES ('main', 3, '2026-12-21 11:25:01.224662+00', 'fundstrader0', 'deposited', 'trader0', 'USD', 1000000000);
INSERT INTO crossbook.transfers VALUES ('main', 5, '2026-12-21 11:25:01.226756+00', 'fundstrader1', 'deposited', 'trader1', 'USD', 1000000000);
INSERT INTO crossbook.transfers VALUES ('main', 7, '2026-12-21 11:25:01.229036+00', 'fundstrader2', 'deposited', 'trader2', 'USD', 1000000000);
INSERT INTO crossbook.transfers VALUES ('main', 9, '2026-12-21 11:25:01.233018+00', 'fundstrader3', 'deposited', 'trader3', 'USD', 1000000000);
INSERT INTO crossbook.transfers VALUES ('main', 11, '2026-12-21 11:25:01.602949+00', 'fundstrader4', 'deposited', 'trader4', 'USD', 1000000000);
INSERT INTO crossbook.transfers VALUES ('main', 13, '2026-12-21 11:25:01.792421+00', 'fundstrader5', 'deposited', 'trader5', 'USD', 1000000000);
INSERT INTO crossbook.transfers VALUES ('main', 15, '2026-12-21 11:25:01.794369+00', 'fundstrader6', 'deposited', 'trader6', 'USD', 1000000000);
INSERT INTO crossbook.transfers VALUES ('main', 17, '2026-12-21 11:25:01.798354+00', 'fundstrader7', 'deposited', 'trader7', 'USD', 1000000000);
INSERT INTO crossbook.transfers VALUES ('main', 70, '2026-12-21 11:25:01.840263+00', 'long', 'deposited', 'éééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééé', 'USD', 10);
INSERT INTO crossbook.transfers VALUES ('main', 85, '2026-12-21 11:25:01.847952+00', 'out', 'withdrawn', 'trader1', 'USD', 0.000001);
INSERT INTO crossbook.versions VALUES (1);
ALTER TABLE ONLY crossbook.barriers
    ADD CONSTRAINT barriers_pkey PRIMARY KEY (journal);
ALTER TABLE ONLY crossbook.batches
    ADD CONSTRAINT batches_pkey PRIMARY KEY (journal, last_seq);
ALTER TABLE ONLY crossbook.blobs
    ADD CONSTRAINT blobs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY crossbook.chunks
    ADD CONSTRAINT chunks_pkey PRIMARY KEY (blob, number);
ALTER TABLE ONLY crossbook.cursors
    ADD CONSTRAINT cursors_pkey PRIMARY KEY (journal);
ALTER TABLE ONLY crossbook.journals
    ADD CONSTRAINT journals_pkey PRIMARY KEY (journal);
ALTER TABLE ONLY crossbook.leases
    ADD CONSTRAINT leases_pkey PRIMARY KEY (journal);
ALTER TABLE ONLY crossbook.orders
    ADD CONSTRAINT orders_pkey PRIMARY KEY (journal, id);
ALTER TABLE ONLY crossbook.snapshots
    ADD CONSTRAINT snapshots_blob_key UNIQUE (blob);
ALTER TABLE ONLY crossbook.snapshots
    ADD CONSTRAINT snapshots_pkey PRIMARY KEY (journal, seq);
ALTER TABLE ONLY crossbook.trades
    ADD CONSTRAINT trades_pkey PRIMARY KEY (journal, id);
ALTER TABLE ONLY crossbook.transfers
    ADD CONSTRAINT transfers_pkey PRIMARY KEY (journal, seq);
ALTER TABLE ONLY crossbook.versions
    ADD CONSTRAINT versions_pkey PRIMARY KEY (version);
CREATE INDEX blobs_touched_at_idx ON crossbook.blobs USING btree (touched_at) WHERE (NOT claimed);
CREATE INDEX orders_journal_user_id_id_idx ON crossbook.orders USING btree (journal, user_id, id);
CREATE INDEX trades_journal_maker_user_id_id_idx ON crossbook.trades USING btree (journal, maker_user_id, id);
CREATE INDEX trades_journal_taker_user_id_id_idx ON crossbook.trades USING btree (journal, taker_user_id, id);
CREATE INDEX transfers_journal_user_id_seq_idx ON crossbook.transfers USING btree (journal, user_id, seq);
ALTER TABLE ONLY crossbook.barriers
    ADD CONSTRAINT barriers_journal_fkey FOREIGN KEY (journal) REFERENCES crossbook.journals(journal);
ALTER TABLE ONLY crossbook.chunks
    ADD CONSTRAINT chunks_blob_fkey FOREIGN KEY (blob) REFERENCES crossbook.blobs(id) ON DELETE CASCADE;
ALTER TABLE ONLY crossbook.cursors
    ADD CONSTRAINT cursors_journal_fkey FOREIGN KEY (journal) REFERENCES crossbook.journals(journal);
ALTER TABLE ONLY crossbook.leases
    ADD CONSTRAINT leases_journal_fkey FOREIGN KEY (journal) REFERENCES crossbook.journals(journal);
ALTER TABLE ONLY crossbook.snapshots
    ADD CONSTRAINT snapshots_blob_fkey FOREIGN KEY (blob) REFERENCES crossbook.blobs(id) ON DELETE CASCADE;
