package text

import (
	"errors"
	"fmt"
	"strconv"
)

// The kinds of error that package netfile exports and documents.
var (
	ErrMalformed   = errors.New("netfile: malformed file")
	ErrAmbiguous   = errors.New("netfile: ambiguous file")
	ErrUnsupported = errors.New("netfile: unsupported kind of file")
	ErrLimit       = errors.New("netfile: limit exceeded")
	ErrOption      = errors.New("netfile: invalid option")
)

// An Error is a fault in a file, on a line counted from 1 or, with 0, on none.
type Error struct {
	Kind error
	Line int
	Text string
}

func (e *Error) Error() string { return e.Text }

// Unwrap returns the kind of the error.
func (e *Error) Unwrap() error { return e.Kind }

// Errorf returns an Error of the given kind on no line.
func Errorf(kind error, format string, args ...any) error {
	return &Error{Kind: kind, Text: fmt.Sprintf(format, args...)}
}

// Malformed returns an Error of kind ErrMalformed on no line.
func Malformed(format string, args ...any) error { return Errorf(ErrMalformed, format, args...) }

// At adds line to the line of err, if that is an Error, and returns err. So it
// places an error that has no line, or moves one from a part to the whole.
func At(line int, err error) error {
	if e, ok := errors.AsType[*Error](err); ok {
		return &Error{e.Kind, e.Line + line, e.Text}
	}
	return err
}

// In puts the name of the file and the line, if any, in front of err.
func In(name string, err error) error {
	if err == nil {
		return nil
	}
	if e, ok := errors.AsType[*Error](err); ok && e.Line > 0 {
		return fmt.Errorf("%s:%d: %w", name, e.Line, err)
	}
	return fmt.Errorf("%s: %w", name, err)
}

// Quote makes a piece of a file short and safe enough for a message.
func Quote[T string | []byte](s T) string {
	const most = 60
	if len(s) > most {
		return strconv.Quote(string(s[:most])) + "..."
	}
	return strconv.Quote(string(s))
}
