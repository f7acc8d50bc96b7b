-- Procedures commit by themselves, so no lock is held while the server waits for a client.
-- Each can be called again after it has taken effect. Parameters begin with an underscore.

-- A journal's row is never updated. Appends lock it, to take turns.
CREATE TABLE crossbook.journals (
    journal text COLLATE "C" PRIMARY KEY
);

CREATE TABLE crossbook.barriers (
    journal text COLLATE "C" PRIMARY KEY REFERENCES crossbook.journals,
    passed  bigint NOT NULL DEFAULT 0
);

CREATE TABLE crossbook.leases (
    journal    text COLLATE "C" PRIMARY KEY REFERENCES crossbook.journals,
    holder     bigint,
    expires_at timestamptz
);

-- A blob is a snapshot or a large batch. It is uploaded in chunks, and then claimed by its row.
CREATE TABLE crossbook.blobs (
    id         uuid PRIMARY KEY,
    journal    text COLLATE "C" NOT NULL,
    claimed    boolean NOT NULL DEFAULT false,
    touched_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX ON crossbook.blobs (touched_at) WHERE NOT claimed;

CREATE TABLE crossbook.chunks (
    blob   uuid REFERENCES crossbook.blobs ON DELETE CASCADE,
    number integer,
    data   bytea NOT NULL,
    PRIMARY KEY (blob, number)
);

-- The token tells one call of Append from any other. A batch's bytes are the chunks of the blob
-- of that ID, if any, followed by its data.
CREATE TABLE crossbook.batches (
    journal   text COLLATE "C",
    first_seq bigint NOT NULL,
    last_seq  bigint CHECK (last_seq >= first_seq),
    token     uuid NOT NULL,
    chunks    integer NOT NULL,
    data      bytea NOT NULL,
    PRIMARY KEY (journal, last_seq)
);

CREATE TABLE crossbook.snapshots (
    journal text COLLATE "C",
    seq     bigint,
    blob    uuid NOT NULL UNIQUE REFERENCES crossbook.blobs ON DELETE CASCADE,
    chunks  integer NOT NULL,
    PRIMARY KEY (journal, seq)
);

-- Compression would cost a commit more time than it saves.
ALTER TABLE crossbook.batches ALTER data SET STORAGE EXTERNAL;
ALTER TABLE crossbook.chunks ALTER data SET STORAGE EXTERNAL;

-- Commits to the disk and to any synchronous standby, whatever the defaults. The only sign that
-- the wait for the standby was cancelled is a warning, so warnings must reach the client.
CREATE PROCEDURE crossbook.commit_durably() LANGUAGE plpgsql AS $$
BEGIN
    IF current_setting('synchronous_commit') NOT IN ('on', 'remote_apply') THEN
        PERFORM set_config('synchronous_commit', 'on', true);
    END IF;
    PERFORM set_config('client_min_messages', 'warning', true);
    COMMIT;
END $$;

-- A commit can be visible and yet not replicated, after a cancelled wait or a restart. The log is
-- replicated in order, so a new write that is makes everything seen before it durable too.
CREATE PROCEDURE crossbook.pass_barrier(_journal text) LANGUAGE plpgsql AS $$
BEGIN
    UPDATE crossbook.barriers SET passed = passed + 1 WHERE journal = _journal;
    CALL crossbook.commit_durably();
END $$;

CREATE PROCEDURE crossbook.add_journal(_journal text) LANGUAGE plpgsql AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM crossbook.journals WHERE journal = _journal) THEN
        INSERT INTO crossbook.journals VALUES (_journal) ON CONFLICT DO NOTHING;
        INSERT INTO crossbook.barriers VALUES (_journal) ON CONFLICT DO NOTHING;
        INSERT INTO crossbook.leases VALUES (_journal) ON CONFLICT DO NOTHING;
        INSERT INTO crossbook.cursors VALUES (_journal) ON CONFLICT DO NOTHING;
        CALL crossbook.commit_durably();
    END IF;
END $$;

CREATE FUNCTION crossbook.last_seq(_journal text) RETURNS bigint LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN coalesce((SELECT last_seq FROM crossbook.batches WHERE journal = _journal ORDER BY last_seq DESC LIMIT 1), 0);
END $$;

-- Gives the end of the journal, and makes sure that it is durable if it is past _known.
CREATE PROCEDURE crossbook.durable_seq(_journal text, _known bigint, INOUT _last bigint) LANGUAGE plpgsql AS $$
BEGIN
    _last := crossbook.last_seq(_journal);
    IF _last > _known THEN
        CALL crossbook.pass_barrier(_journal);
    END IF;
END $$;

CREATE PROCEDURE crossbook.put_chunk(_journal text, _blob uuid, _number integer, _data bytea) LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO crossbook.blobs (id, journal) VALUES (_blob, _journal) ON CONFLICT (id) DO UPDATE SET touched_at = now();
    INSERT INTO crossbook.chunks VALUES (_blob, _number, _data) ON CONFLICT DO NOTHING;
    CALL crossbook.commit_durably();
END $$;

CREATE PROCEDURE crossbook.claim_blob(_blob uuid, _chunks integer) LANGUAGE plpgsql AS $$
BEGIN
    UPDATE crossbook.blobs SET claimed = true WHERE id = _blob;
    IF (SELECT count(*) FROM crossbook.chunks WHERE blob = _blob) <> _chunks THEN
        RAISE 'part of the upload has been lost';
    END IF;
END $$;

CREATE PROCEDURE crossbook.discard_blob(_blob uuid) LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM crossbook.blobs WHERE id = _blob AND NOT claimed;
    COMMIT;
END $$;

-- _candidate is 0 for a writer that takes no part in elections.
CREATE PROCEDURE crossbook.append(
    _journal text, _first bigint, _last bigint, _token uuid, _chunks integer, _data bytea, _candidate bigint,
    INOUT _verdict text, INOUT _end bigint
) LANGUAGE plpgsql AS $$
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

-- Also discards all but the two newest snapshots, and uploads whose process must have died.
CREATE PROCEDURE crossbook.add_snapshot(_journal text, _seq bigint, _blob uuid, _chunks integer) LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_advisory_xact_lock(hashtext('crossbook.snapshots'), hashtext(_journal));
    CALL crossbook.claim_blob(_blob, _chunks);
    DELETE FROM crossbook.blobs WHERE id = (SELECT blob FROM crossbook.snapshots WHERE journal = _journal AND seq = _seq AND blob <> _blob);
    INSERT INTO crossbook.snapshots VALUES (_journal, _seq, _blob, _chunks) ON CONFLICT DO NOTHING;
    DELETE FROM crossbook.blobs WHERE id IN (SELECT blob FROM crossbook.snapshots WHERE journal = _journal ORDER BY seq DESC OFFSET 2);
    DELETE FROM crossbook.blobs WHERE journal = _journal AND NOT claimed AND touched_at < now() - interval '1 hour';
    CALL crossbook.commit_durably();
END $$;

-- Removes some of what can go, oldest first, and says how many batches. The newest batch stays,
-- to mark the end of the journal.
CREATE PROCEDURE crossbook.prune(_journal text, _through bigint, INOUT _removed integer) LANGUAGE plpgsql AS $$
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

-- Takes or renews the lease if it can, and says how it stands: 'won', 'taken', or 'abandoned' by a
-- holder that has let it expire or has no session. Only a _challenge takes an abandoned lease.
CREATE PROCEDURE crossbook.campaign(_journal text, _candidate bigint, _term interval, _challenge boolean, INOUT _standing text)
LANGUAGE plpgsql AS $$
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

CREATE PROCEDURE crossbook.resign(_journal text, _candidate bigint) LANGUAGE plpgsql AS $$
BEGIN
    UPDATE crossbook.leases SET holder = NULL, expires_at = NULL WHERE journal = _journal AND holder = _candidate;
    PERFORM set_config('synchronous_commit', 'off', true);
    COMMIT;
END $$;
