-- Deleting a blob takes time in proportion to its size, so no statement deletes a whole one. A blob
-- that is no longer needed is released, and sweep then deletes it a few chunks at a time.
CREATE FUNCTION crossbook.release_blobs(_blobs uuid[]) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM crossbook.snapshots WHERE blob = ANY (_blobs);
    UPDATE crossbook.blobs SET claimed = false, touched_at = '-infinity' WHERE id = ANY (_blobs);
END $$;

-- Deletes part of a blob that has been released, or whose uploader must have died. _found says
-- whether there was one.
CREATE PROCEDURE crossbook.sweep(_journal text, INOUT _found boolean) LANGUAGE plpgsql AS $$
DECLARE
    _blob uuid;
BEGIN
    SELECT id INTO _blob FROM crossbook.blobs
    WHERE journal = _journal AND NOT claimed AND touched_at < now() - interval '1 hour'
    ORDER BY touched_at LIMIT 1 FOR UPDATE SKIP LOCKED;
    _found := FOUND;
    DELETE FROM crossbook.chunks WHERE blob = _blob AND number = ANY (ARRAY(
        SELECT number FROM crossbook.chunks WHERE blob = _blob ORDER BY number LIMIT 2));
    DELETE FROM crossbook.blobs WHERE id = _blob AND NOT EXISTS (SELECT FROM crossbook.chunks WHERE blob = _blob);
    -- A sweep that a crash undoes is simply done again.
    PERFORM set_config('synchronous_commit', 'off', true);
    COMMIT;
END $$;

CREATE OR REPLACE PROCEDURE crossbook.discard_blob(_blob uuid) LANGUAGE plpgsql AS $$
BEGIN
    UPDATE crossbook.blobs SET touched_at = '-infinity' WHERE id = _blob AND NOT claimed;
    COMMIT;
END $$;

-- Also releases all but the two newest snapshots.
CREATE OR REPLACE PROCEDURE crossbook.add_snapshot(_journal text, _seq bigint, _blob uuid, _chunks integer) LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_advisory_xact_lock(hashtext('crossbook.snapshots'), hashtext(_journal));
    CALL crossbook.claim_blob(_blob, _chunks);
    PERFORM crossbook.release_blobs(ARRAY(SELECT blob FROM crossbook.snapshots WHERE journal = _journal AND seq = _seq AND blob <> _blob));
    INSERT INTO crossbook.snapshots VALUES (_journal, _seq, _blob, _chunks) ON CONFLICT DO NOTHING;
    PERFORM crossbook.release_blobs(ARRAY(SELECT blob FROM crossbook.snapshots WHERE journal = _journal ORDER BY seq DESC OFFSET 2));
    CALL crossbook.commit_durably();
END $$;

-- Removes up to 500 batches or about 8 MiB of what can go, oldest first, and says how many batches.
-- The newest batch stays, to mark the end of the journal.
CREATE OR REPLACE PROCEDURE crossbook.prune(_journal text, _through bigint, INOUT _removed integer) LANGUAGE plpgsql AS $$
DECLARE
    _base  bigint;
    _end   bigint;
    _blobs uuid[];
BEGIN
    PERFORM pg_advisory_xact_lock(hashtext('crossbook.snapshots'), hashtext(_journal));
    _through := least(_through, crossbook.rebuilt_through(_journal));
    _base := (SELECT coalesce(max(seq) FILTER (WHERE seq <= _through), min(seq), 0) FROM crossbook.snapshots WHERE journal = _journal);
    _end := crossbook.last_seq(_journal);
    WITH oldest AS (
        SELECT last_seq, sum(length(data)) OVER (ORDER BY last_seq ROWS UNBOUNDED PRECEDING) - length(data) AS before
        FROM crossbook.batches WHERE journal = _journal AND last_seq <= least(_base, _through) AND last_seq < _end
        ORDER BY last_seq LIMIT 500
    ), removed AS (
        DELETE FROM crossbook.batches
        WHERE journal = _journal AND last_seq = ANY (ARRAY(SELECT last_seq FROM oldest WHERE before < 8 << 20))
        RETURNING token, chunks
    )
    SELECT count(*), array_agg(token) FILTER (WHERE chunks > 0) INTO _removed, _blobs FROM removed;
    PERFORM crossbook.release_blobs(_blobs || ARRAY(SELECT blob FROM crossbook.snapshots WHERE journal = _journal AND seq < _base));
    CALL crossbook.commit_durably();
END $$;
