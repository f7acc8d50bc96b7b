-- A row of an index holds about 2,700 bytes, and an Engine may accept IDs of any length. So the
-- history's tables hold an ID of more than 1,024 bytes as a key: its first 40 characters, a control
-- character, which no ID contains, and its hash. keyOf in longids.go gives the same.
CREATE FUNCTION crossbook.key_of(_id text) RETURNS text LANGUAGE sql STABLE STRICT AS $$
    SELECT CASE WHEN octet_length(_id) <= 1024 THEN _id
        ELSE left(_id, 40) || chr(26) || encode(sha256(convert_to(_id, 'UTF8')), 'hex') END
$$;

-- The ID that a key stands for, in pieces. start counts the bytes before a piece.
CREATE TABLE crossbook.long_ids (
    journal text COLLATE "C",
    key     text COLLATE "C",
    start   bigint,
    piece   text NOT NULL,
    PRIMARY KEY (journal, key, start)
);

-- It always writes, so the pieces are durable whoever added them.
CREATE PROCEDURE crossbook.add_long_ids(_journal text, _keys text[], _starts bigint[], _pieces text[]) LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO crossbook.long_ids SELECT _journal, * FROM unnest(_keys, _starts, _pieces) ON CONFLICT DO NOTHING;
    CALL crossbook.pass_barrier(_journal);
END $$;

-- Version 1 holds IDs whole. Those that queries search for become keys.
INSERT INTO crossbook.long_ids
SELECT DISTINCT journal, crossbook.key_of(id), 0, id FROM (
    SELECT journal, unnest(ARRAY[user_id, market]) FROM crossbook.orders
    WHERE greatest(octet_length(user_id), octet_length(market)) > 1024
    UNION ALL
    SELECT journal, unnest(ARRAY[maker_user_id, taker_user_id, market]) FROM crossbook.trades
    WHERE greatest(octet_length(maker_user_id), octet_length(taker_user_id), octet_length(market)) > 1024
    UNION ALL
    SELECT journal, user_id FROM crossbook.transfers WHERE octet_length(user_id) > 1024
) AS ids (journal, id) WHERE octet_length(id) > 1024;

IF FOUND THEN
    UPDATE crossbook.orders SET user_id = crossbook.key_of(user_id), market = crossbook.key_of(market)
    WHERE greatest(octet_length(user_id), octet_length(market)) > 1024;
    UPDATE crossbook.trades SET maker_user_id = crossbook.key_of(maker_user_id), taker_user_id = crossbook.key_of(taker_user_id),
        market = crossbook.key_of(market)
    WHERE greatest(octet_length(maker_user_id), octet_length(taker_user_id), octet_length(market)) > 1024;
    UPDATE crossbook.transfers SET user_id = crossbook.key_of(user_id) WHERE octet_length(user_id) > 1024;
END IF;
