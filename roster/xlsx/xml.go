package xlsx

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
)

type parser struct {
	archive *archive
	source  io.LimitedReader
	decoder *xml.Decoder
	open    [maxDepth]element // the open elements by depth; open[0] is the document itself
}

// An element is an XML element that is being read. It is valid until its next sibling is read.
type element struct {
	parser *parser
	depth  int
	start  xml.StartElement
	closed bool
}

func (e *element) is(name string) bool { return e.start.Name.Local == name }

func (e *element) attr(name string) string {
	for _, a := range e.start.Attr {
		if a.Name.Local == name && a.Name.Space != "xmlns" {
			return a.Value
		}
	}
	return ""
}

// intAttr returns 0 for an attribute that is absent or is no number.
func (e *element) intAttr(name string) int {
	value := e.attr(name)
	if value == "" {
		return 0
	}
	n, _ := strconv.Atoi(value)
	return n
}

// boolAttr returns fallback for an attribute that is absent or is no boolean.
func (e *element) boolAttr(name string, fallback bool) bool {
	value := e.attr(name)
	if value == "" {
		return fallback
	}
	b, err := strconv.ParseBool(value)
	return b || err != nil && fallback
}

// eachChild visits the children of e, and skips whatever visit leaves unread.
func (e *element) eachChild(visit func(*element) error) error { return e.walk(visit, nil) }

// eachChildNamed visits the children that have the given name.
func (e *element) eachChildNamed(name string, visit func(*element) error) error {
	return e.eachChild(func(child *element) error {
		if !child.is(name) {
			return nil
		}
		return visit(child)
	})
}

// appendText appends the text of e, without that of its children.
func (e *element) appendText(to *[]byte) error { return e.walk(nil, to) }

// walk reads e to its end. It passes children to visit and appends to text; both may be
// nil.
func (e *element) walk(visit func(*element) error, text *[]byte) error {
	for p := e.parser; !e.closed; {
		p.source.N = maxTokenBytes
		token, err := p.decoder.RawToken()
		switch p.archive.tokens++; {
		case p.archive.tokens > maxTokens:
			return errTooComplex
		case p.source.N == 0:
			return errTooLong
		case errors.Is(err, io.EOF) && e.depth == 0:
			return nil
		case errors.Is(err, io.EOF):
			return io.ErrUnexpectedEOF
		case err != nil:
			return err
		}
		switch token := token.(type) {
		case xml.StartElement:
			err = e.enter(token, visit)
		case xml.EndElement:
			if e.closed = true; token.Name != e.start.Name {
				err = fmt.Errorf("<%s> is closed by </%s>", e.start.Name.Local, token.Name.Local)
			}
		case xml.CharData:
			if text != nil {
				if *text = append(*text, token...); len(*text) > maxTokenBytes {
					err = errTooLong
				}
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (e *element) enter(start xml.StartElement, visit func(*element) error) error {
	p := e.parser
	p.archive.tokens += len(start.Attr)
	if p.archive.elements++; p.archive.elements > maxElements || len(start.Attr) > maxAttributes || e.depth+1 == maxDepth {
		return errTooComplex
	}
	child := &p.open[e.depth+1]
	*child = element{parser: p, depth: e.depth + 1, start: start}
	if visit != nil {
		if err := visit(child); err != nil {
			return err
		}
	}
	return child.walk(nil, nil)
}
