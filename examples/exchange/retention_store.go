package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/postgres"
)

// inFolder keeps the retention in a file of the store's folder, whose lock guards it.
func (f retentionFlags) inFolder(ctx context.Context, folder string, store crossbook.Store) (r crossbook.Retention, err error) {
	last, err := store.Last(ctx)
	if err != nil {
		return r, err
	}
	name := filepath.Join(folder, "retention.json")
	stored, err := os.ReadFile(name)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return r, err
	}
	r, changed, err := f.decide(stored, last == 0)
	if err != nil {
		return r, fmt.Errorf("%s: %w", name, err)
	} else if changed == nil {
		return r, nil
	}
	return r, replaceFile(name, changed)
}

// replaceFile leaves either the old contents or the new, also after a power cut.
func replaceFile(name string, contents []byte) error {
	file, err := os.Create(name + ".new")
	if err != nil {
		return err
	}
	_, err = file.Write(contents)
	if err = errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), name)
}

// inDatabase keeps the retention in a table of one row, which standbys share.
func (f retentionFlags) inDatabase(ctx context.Context, url string) (r crossbook.Retention, err error) {
	store, err := postgres.OpenStore(ctx, postgres.Config{URL: url})
	if err != nil {
		return r, err
	}
	// A process that writes the first event after this has stored the retention before.
	last, err := store.Last(ctx)
	if err = errors.Join(err, store.Close()); err != nil {
		return r, err
	}
	conn, err := connectToPrimary(ctx, url)
	if err != nil {
		return r, err
	}
	defer conn.Close(ctx)

	err = pgx.BeginFunc(ctx, conn, func(tx pgx.Tx) (err error) {
		var exists bool
		var stored, changed []byte
		const lock = `SET LOCAL idle_in_transaction_session_timeout = '10s'; SELECT pg_advisory_xact_lock(hashtext('crossbook.exchange_retention'))`
		if _, err = tx.Exec(ctx, lock); err != nil {
			return err
		}
		const find = `SELECT EXISTS (SELECT FROM pg_tables WHERE schemaname = 'crossbook' AND tablename = 'exchange_retention')`
		if err = tx.QueryRow(ctx, find).Scan(&exists); err == nil && exists {
			err = tx.QueryRow(ctx, `SELECT max(retention) FROM crossbook.exchange_retention`).Scan(&stored)
		}
		if err != nil {
			return err
		}
		if r, changed, err = f.decide(stored, last == 0); err != nil || changed == nil {
			return err
		}
		_, err = tx.Exec(ctx, `CREATE TABLE IF NOT EXISTS crossbook.exchange_retention (retention text NOT NULL);
			DELETE FROM crossbook.exchange_retention; INSERT INTO crossbook.exchange_retention VALUES ($1)`, string(changed))
		return err
	})
	if err != nil {
		return r, fmt.Errorf("crossbook.exchange_retention: %w", err)
	}
	return r, nil
}

// connectToPrimary reads the URL as package postgres does.
func connectToPrimary(ctx context.Context, url string) (*pgx.Conn, error) {
	pool, err := pgxpool.ParseConfig(url)
	if err != nil {
		return nil, err
	}
	c := pool.ConnConfig
	c.ValidateConnect = pgconn.ValidateConnectTargetSessionAttrsReadWrite
	c.ConnectTimeout = cmp.Or(c.ConnectTimeout, 3*time.Second)
	c.DefaultQueryExecMode = pgx.QueryExecModeSimpleProtocol // several statements in a call
	c.RuntimeParams["client_encoding"], c.RuntimeParams["standard_conforming_strings"] = "UTF8", "on"
	return pgx.ConnectConfig(ctx, c)
}
