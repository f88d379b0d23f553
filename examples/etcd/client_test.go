//go:build unix

package etcd

import (
	"context"
	"fmt"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/record"
)

// patience is shorter than an election, so that a pause leaves calls with no answer.
const patience = 500 * time.Millisecond

// client is one process of the history. It makes the calls of Store, each to a node of the caller's choice.
// An output takes its revision from the response's header, which etcd sets in the transaction that serves the call.
type client struct {
	name     string
	recorder *record.Recorder
	// serializable lets a node answer reads from its own copy, without asking a quorum.
	serializable bool
	// changed has the mod revision that this client last saw for each key, which is what its swaps expect.
	changed map[string]int64
}

// do records a call. Any error of an update leaves its outcome unknown: after a timeout or a change of
// leader, the proposal may still be committed.
func (c *client) do(ctx context.Context, op string, args []adt.Value, call func(context.Context) (adt.Value, error)) (adt.Value, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	return c.recorder.Do(record.Call{Process: c.name, Op: op, Args: args}, func() (adt.Value, error) { return call(ctx) })
}

func (c *client) put(ctx context.Context, to *node, key string, value adt.Value) (adt.Value, error) {
	return c.do(ctx, "put", []adt.Value{adt.Text(key), value}, func(ctx context.Context) (adt.Value, error) {
		response, err := to.conn.Put(ctx, key, value.String())
		if err != nil {
			return adt.Value{}, err
		}
		c.changed[key] = response.Header.Revision
		return adt.Int(response.Header.Revision), nil
	})
}

func (c *client) delete(ctx context.Context, to *node, key string) (adt.Value, error) {
	return c.do(ctx, "delete", []adt.Value{adt.Text(key)}, func(ctx context.Context) (adt.Value, error) {
		response, err := to.conn.Delete(ctx, key)
		if err != nil {
			return adt.Value{}, err
		}
		c.changed[key] = 0
		return outcome(response.Deleted > 0, response.Header.Revision), nil
	})
}

func (c *client) swap(ctx context.Context, to *node, key string, value adt.Value) (adt.Value, error) {
	changed := c.changed[key]
	return c.do(ctx, "swap", []adt.Value{adt.Text(key), adt.Int(changed), value}, func(ctx context.Context) (adt.Value, error) {
		response, err := to.conn.Txn(ctx).
			If(clientv3.Compare(clientv3.ModRevision(key), "=", changed)).
			Then(clientv3.OpPut(key, value.String())).
			Commit()
		if err != nil {
			return adt.Value{}, err
		}
		if response.Succeeded {
			c.changed[key] = response.Header.Revision
		}
		return outcome(response.Succeeded, response.Header.Revision), nil
	})
}

func (c *client) get(ctx context.Context, from *node, key string) (adt.Value, error) {
	return c.do(ctx, "get", []adt.Value{adt.Text(key)}, func(ctx context.Context) (adt.Value, error) {
		response, err := c.read(ctx, from, key)
		if err != nil {
			return adt.Value{}, err
		}
		value, changed := adt.Value{}, int64(0)
		if len(response.Kvs) > 0 {
			value, changed = parse(response.Kvs[0].Value), response.Kvs[0].ModRevision
		}
		c.changed[key] = changed
		return adt.List(value, adt.Int(changed), adt.Int(response.Header.Revision)), nil
	})
}

func (c *client) list(ctx context.Context, from *node) (adt.Value, error) {
	return c.do(ctx, "list", nil, func(ctx context.Context) (adt.Value, error) {
		response, err := c.read(ctx, from, "", clientv3.WithPrefix())
		if err != nil {
			return adt.Value{}, err
		}
		clear(c.changed)
		var entries []adt.Value
		for _, kv := range response.Kvs {
			c.changed[string(kv.Key)] = kv.ModRevision
			entries = append(entries, adt.List(adt.Text(string(kv.Key)), parse(kv.Value), adt.Int(kv.ModRevision)))
		}
		return adt.List(adt.List(entries...), adt.Int(response.Header.Revision)), nil
	})
}

// read marks its errors as failures, since a read has no effect whatever became of it.
func (c *client) read(ctx context.Context, from *node, key string, options ...clientv3.OpOption) (*clientv3.GetResponse, error) {
	if c.serializable {
		options = append(options, clientv3.WithSerializable())
	}
	response, err := from.conn.Get(ctx, key, options...)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", record.ErrFailed, err)
	}
	return response, nil
}

// parse keeps bytes that no client wrote as text. An error would hide them from the check.
func parse(stored []byte) adt.Value {
	value, err := adt.Parse(string(stored))
	if err != nil {
		return adt.Text(string(stored))
	}
	return value
}
