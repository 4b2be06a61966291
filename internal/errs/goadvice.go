package errs

// A GoAdviceError adds advice that only a Go programmer can follow, such as the
// name of an option, to the end of a message. The command leaves that advice out.
type GoAdviceError struct {
	Err    error
	Advice string // with the punctuation that joins it to Err's message
}

func (e *GoAdviceError) Error() string { return e.Err.Error() + e.Advice }
func (e *GoAdviceError) Unwrap() error { return e.Err }
