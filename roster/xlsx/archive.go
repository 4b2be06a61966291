package xlsx

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/internal/text"
)

// With these limits, any archive is read or refused within seconds. A workbook of up to 64
// MiB from a spreadsheet program stays below them. The totals count the parts that are
// read.
const (
	maxCompressedBytes = 16 << 20   // in total: decompressing can be slow even if it yields little
	maxElements        = 5_000_000  // in total
	maxTokens          = 16_000_000 // in total: tags, texts and attributes
	maxAttributes      = 256        // of one element
	maxTokenBytes      = 1 << 20    // encoding/xml holds a whole tag or text in memory
	maxDepth           = 64
)

var (
	errTooLarge    = sheet.Errorf(0, "the workbook is larger than 64 MiB when unpacked: %s", shrinkAdvice)
	errTooComplex  = sheet.Errorf(0, "the workbook has too many cells, formats or sheets: %s", shrinkAdvice)
	errTooMuchText = sheet.Errorf(0, "the workbook's cells hold more than 64 MiB of text: %s", shrinkAdvice)
	errTooLong     = errors.New("a tag or text is longer than 1 MiB")
	errNoWorkbook  = sheet.Errorf(0, `the file is not an .xlsx workbook: save it as "Excel Workbook (.xlsx)", or read it as CSV if it is text`)
)

const shrinkAdvice = "copy the roster's three columns into a new workbook, or split it by project"

// An archive streams the XML parts of a workbook, and refuses what is broken or
// too large. excelize does neither: it loads whole parts, and stops at broken
// XML with no error, which would lose the rows below.
type archive struct {
	parts map[string]*zip.File // by name in lower case
	// These are totals of what has been read. A part that is read twice counts twice.
	compressed, uncompressed uint64
	elements, tokens         int
}

func openArchive(r io.Reader) (*archive, error) {
	data, err := sheet.Load(r)
	if err != nil {
		return nil, err
	}
	if len(data) == 0 {
		return nil, sheet.Errorf(0, "the file is empty: save the workbook again")
	}
	if !sheet.IsZip(data) {
		return nil, errNoWorkbook
	}
	z, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is unpacked to disk
		return nil, damaged("the archive", err)
	}
	a := &archive{parts: map[string]*zip.File{}}
	var size uint64 // archive/zip returns an error if a part exceeds its declared size
	for _, f := range z.File {
		if size += min(f.UncompressedSize64, sheet.MaxBytes+1); size > sheet.MaxBytes {
			return nil, errTooLarge
		}
		name := partKey(f.Name)
		if a.parts[name] != nil {
			return nil, damaged(name, errors.New("it is there twice"))
		}
		a.parts[name] = f
	}
	return a, nil
}

func partKey(name string) string {
	return strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "/"))
}

func damaged(part string, cause error) error {
	return sheet.Errorf(0, "the workbook is damaged (%s: %s): open it in Excel and save it again",
		text.Excerpt(part, 60), text.Excerpt(cause.Error(), 100))
}

// readOptional is like read, but a part that is missing or empty is no error.
func (a *archive) readOptional(name string, root func(*element) error) error {
	if f := a.parts[partKey(name)]; f == nil || f.UncompressedSize64 == 0 {
		return nil
	}
	return a.read(name, root)
}

// read calls root with the root element of a part, and then checks the rest of it.
func (a *archive) read(name string, root func(*element) error) error {
	err := a.stream(a.parts[partKey(name)], root)
	if _, explained := errors.AsType[*sheet.Error](err); err != nil && !explained {
		return damaged(name, err)
	}
	return err
}

func (a *archive) stream(f *zip.File, root func(*element) error) error {
	if f == nil {
		return errors.New("it is missing")
	}
	if f.Method != zip.Store {
		a.compressed += min(f.CompressedSize64, sheet.MaxBytes)
	}
	if a.uncompressed += f.UncompressedSize64; a.uncompressed > sheet.MaxBytes || a.compressed > maxCompressedBytes {
		return errTooComplex
	}
	part, err := f.Open()
	if err != nil {
		return err
	}
	defer part.Close()
	p := &parser{archive: a}
	p.decoder = newXMLDecoder(part, &p.source)
	roots := 0
	p.open[0].parser = p
	err = p.open[0].eachChild(func(e *element) error {
		roots++
		return root(e)
	})
	if err == nil && roots != 1 {
		return fmt.Errorf("it has %d root elements", roots)
	}
	return err
}
