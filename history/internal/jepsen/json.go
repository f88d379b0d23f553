package jepsen

import "github.com/ccverify/ccverify/history/internal/format"

// ReadJSON reads operations that are JSON objects.
func ReadJSON(rd *format.Reader) error {
	r, s := newRun(rd), rd.JSON()
	err := s.Objects(func() error {
		l := line{number: s.Line}
		err := s.Fields(func(field string) (err error) {
			l.value.given = l.value.given || field == "value"
			var raw []byte
			switch slot, position := l.place(field); {
			case slot != nil:
				*slot, err = s.Value()
			case position != nil:
				raw, err = s.Raw()
				*position = positionOf(string(raw))
			default:
				err = s.Skip()
			}
			return err
		})
		if err != nil {
			return err
		}
		return format.Locate(l.number, r.take(&l))
	})
	if err != nil {
		return err
	}
	return r.translate()
}
