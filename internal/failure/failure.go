// Package failure keeps apart the pieces of an error that are meant for
// programmers, so that the command can word its own message from the rest.
package failure

import "errors"

// ErrRounding marks a failure to converge that more work would not mend.
var ErrRounding = errors.New("rounding")

// ErrBuckling marks the refusal of a mass matrix that a request near a shift might accept.
var ErrBuckling = errors.New("buckling")

// An Error reads "Package: Err; Advice". Package or Advice may be empty.
type Error struct {
	Package string
	Err     error
	Advice  string // what to do, in terms of the Go API
}

func (e *Error) Error() string {
	text := e.Err.Error()
	if e.Package != "" {
		text = e.Package + ": " + text
	}
	if e.Advice != "" {
		text += "; " + e.Advice
	}
	return text
}

func (e *Error) Unwrap() error { return e.Err }

// In returns err, which is not nil, as it leaves the named package.
func In(pkg string, err error) error { return &Error{Package: pkg, Err: err} }

// Advise adds advice to err, which is not nil.
func Advise(err error, advice string) error { return &Error{Err: err, Advice: advice} }

// Cause returns err without the packages and advice around it.
func Cause(err error) error {
	if e, ok := err.(*Error); ok { //nolint:errorlint // What another wrapper says is part of the cause.
		return Cause(e.Err)
	}
	return err
}
