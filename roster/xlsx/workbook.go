package xlsx

import (
	"errors"
	"io"
	"path"

	"github.com/bimplus-go/bimplus/internal/table"
)

const maxRelationships = 10_000 // from a workbook to its sheets and other parts

// A workbook has the list of sheets, and the strings and styles that they share.
type workbook struct {
	*archive
	sheets      []sheetInfo
	strings     []string
	stringFonts []textFonts // of each of strings
	styles      styles
	numbers     numberFormatter
	// textBytes counts a text each time that it is used, since one shared
	// string or merged cell can stand in a million rows.
	textBytes int
	// repeatedBytes does the same for merged cells that are not read.
	repeatedBytes int
	// These count towards the limits on conditional formats.
	rules, ruleWork int

	rowBuffer []table.Cell
}

// A sheetInfo names a worksheet, and the part of the archive that holds it.
type sheetInfo struct {
	name, part string
	hidden     bool
}

// A relationship is a reference from one part of the archive to another.
type relationship struct{ id, kind, part string }

func openWorkbook(r io.Reader) (*workbook, error) {
	a, err := openArchive(r)
	if err != nil {
		return nil, err
	}
	if a.parts["_rels/.rels"] == nil {
		return nil, errNoWorkbook
	}
	b := &workbook{archive: a}
	b.numbers.styles = &b.styles
	relationships, err := b.relationships("")
	if err != nil {
		return nil, err
	}
	for _, rel := range relationships {
		if rel.kind == "officeDocument" && path.Ext(partKey(rel.part)) == ".xml" { // in an .xlsb file, it is .bin
			return b, b.readWorkbookPart(rel.part)
		}
	}
	return nil, errNoWorkbook
}

// relationships returns the relationships of a part or, for "", of the archive itself.
func (b *workbook) relationships(part string) (relationships []relationship, err error) {
	dir, name := path.Split(part)
	err = b.read(dir+"_rels/"+name+".rels", func(root *element) error {
		return root.eachChildNamed("Relationship", func(e *element) error {
			target := e.attr("Target")
			if !path.IsAbs(target) {
				target = path.Join(dir, target)
			}
			if relationships = append(relationships, relationship{e.attr("Id"), path.Base(e.attr("Type")), target}); len(relationships) > maxRelationships {
				return errTooComplex
			}
			return nil
		})
	})
	return relationships, err
}

// readWorkbookPart reads the list of sheets, and the parts that they share.
func (b *workbook) readWorkbookPart(part string) error {
	if len(part) > 255 { // the part's folder is copied into every relationship
		return errNoWorkbook
	}
	err := b.read(part, func(root *element) error {
		if !root.is("workbook") {
			return errNoWorkbook
		}
		return root.eachChild(func(e *element) error {
			switch {
			case e.is("workbookPr"):
				b.numbers.date1904 = e.boolAttr("date1904", false)
			case e.is("sheets"):
				return e.eachChildNamed("sheet", b.addSheet)
			}
			return nil
		})
	})
	if err != nil {
		return err
	}
	relationships, err := b.relationships(part)
	if err != nil {
		return err
	}
	byID := map[string]relationship{}
	for _, rel := range relationships {
		switch byID[rel.id] = rel; rel.kind {
		case "sharedStrings":
			err = b.readOptional(rel.part, b.readStrings) // a cell that needs it is an error
		case "styles":
			err = b.readOptional(rel.part, b.styles.read)
		}
		if err != nil {
			return err
		}
	}
	listed := b.sheets
	b.sheets = nil
	for _, t := range listed {
		switch rel, ok := byID[t.part]; {
		case !ok && t.hidden: // Excel lists a macro module as a hidden sheet with no part
		case !ok:
			return damaged(t.name, errors.New("the sheet is missing"))
		case rel.kind == "worksheet": // a chart sheet has no cells
			b.sheets = append(b.sheets, sheetInfo{t.name, rel.part, t.hidden})
		}
	}
	if len(b.sheets) == 0 {
		return damaged(part, errors.New("it lists no worksheet"))
	}
	return nil
}

// addSheet stores the id of the sheet's relationship in part, until that id is resolved.
func (b *workbook) addSheet(e *element) error {
	state := e.attr("state")
	if b.sheets = append(b.sheets, sheetInfo{unescape(e.attr("name")), e.attr("id"), state != "" && state != "visible"}); len(b.sheets) > maxRelationships {
		return errTooComplex
	}
	return nil
}

func (b *workbook) readStrings(root *element) error {
	var text []byte
	return root.eachChildNamed("si", func(e *element) error {
		text = text[:0]
		fonts, err := appendRichText(e, &text)
		b.strings, b.stringFonts = append(b.strings, unescape(string(text))), append(b.stringFonts, fonts)
		return err
	})
}
