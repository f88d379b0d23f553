package etcd

import (
	"fmt"
	"strings"

	"github.com/ccverify/ccverify/adt"
)

// DescribeCall implements adt.Describer.
func (Store) DescribeCall(in adt.Input, out *adt.Value) string {
	call := in.Op
	switch in.Op {
	case "get", "delete":
		call = fmt.Sprintf("%s %s", in.Op, bare(in.Args[0]))
	case "put":
		call = fmt.Sprintf("put %s=%s", bare(in.Args[0]), in.Args[1])
	case "swap":
		call = fmt.Sprintf("swap %s=%s if @%s", bare(in.Args[0]), in.Args[2], in.Args[1])
	}
	if out == nil {
		return call
	}
	switch items, _ := out.Items(); {
	case in.Op == "put":
		return fmt.Sprintf("%s → revision %s", call, out)
	case in.Op == "list" && len(items) == 2:
		return fmt.Sprintf("%s → %s", call, Store{}.DescribeState(*out))
	case in.Op == "get" && len(items) == 3:
		return fmt.Sprintf("%s → %s, revision %s", call, describeValue(items[0], items[1]), items[2])
	case in.Op != "get" && len(items) == 2:
		return fmt.Sprintf("%s → %s, revision %s", call, items[0], items[1])
	}
	return "" // an output that no store gives
}

// DescribeState implements adt.Describer.
func (Store) DescribeState(q adt.Value) string {
	s := decode(q)
	var entries []string
	for _, entry := range s.entries {
		fields, _ := entry.Items()
		if len(fields) != 3 {
			return q.String()
		}
		entries = append(entries, bare(fields[0])+"="+describeValue(fields[1], fields[2]))
	}
	return fmt.Sprintf("{%s}, revision %d", strings.Join(entries, " "), s.revision)
}

func describeValue(value, changed adt.Value) string {
	if changed == adt.Int(0) {
		return "absent"
	}
	return fmt.Sprintf("%s@%s", value, changed)
}

// bare returns a key without its quotes.
func bare(key adt.Value) string {
	if text, ok := key.Text(); ok {
		return text
	}
	return key.String()
}
