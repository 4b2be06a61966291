package xlsx

const maxStyles = 1 << 16 // above Excel's own limit

// styles has what the reader needs of a workbook's styles: number formats and strike-through.
type styles struct {
	cellStyles         []style // by the s attribute of a cell, row or column
	namedStyles        []style // such as "Normal", on which a cell style can be based
	formatCodes        map[int]string
	struckFonts        []bool
	struckConditionals []bool // by the dxfId of a conditional format
}

type style struct {
	numberFormat, font, parent int
	inheritsFont               bool // the font of the parent, a named style, may apply
}

func (s *styles) read(root *element) error {
	s.formatCodes = map[int]string{}
	return root.eachChild(func(e *element) error {
		switch {
		case e.is("numFmts"):
			return e.eachChildNamed("numFmt", s.readNumberFormat)
		case e.is("fonts"):
			return e.eachChildNamed("font", func(font *element) error {
				struck, err := isStruckFont(font)
				s.struckFonts = append(s.struckFonts, struck)
				return err
			})
		case e.is("dxfs"):
			return e.eachChildNamed("dxf", func(dxf *element) error {
				s.struckConditionals = append(s.struckConditionals, false)
				return dxf.eachChildNamed("font", func(font *element) (err error) {
					s.struckConditionals[len(s.struckConditionals)-1], err = isStruckFont(font)
					return err
				})
			})
		case e.is("cellStyleXfs"):
			return e.eachChildNamed("xf", func(e *element) error {
				if len(s.namedStyles) < maxStyles {
					s.namedStyles = append(s.namedStyles, parseStyle(e))
				}
				return nil
			})
		case e.is("cellXfs"):
			return e.eachChildNamed("xf", func(e *element) error {
				if s.cellStyles = append(s.cellStyles, parseStyle(e)); len(s.cellStyles) > maxStyles {
					return errTooComplex
				}
				return nil
			})
		}
		return nil
	})
}

func (s *styles) readNumberFormat(e *element) error {
	if s.formatCodes[e.intAttr("numFmtId")] = e.attr("formatCode"); len(s.formatCodes) > maxStyles {
		return errTooComplex
	}
	return nil
}

func parseStyle(e *element) style {
	return style{
		numberFormat: e.intAttr("numFmtId"), font: e.intAttr("fontId"), parent: e.intAttr("xfId"),
		inheritsFont: e.attr("fontId") == "" || !e.boolAttr("applyFont", true),
	}
}

// isStruckFont reads a font, or the properties of a run of rich text.
func isStruckFont(font *element) (struck bool, err error) {
	err = font.eachChildNamed("strike", func(e *element) error {
		struck = e.boolAttr("val", true)
		return nil
	})
	return struck, err
}

// isStruck reports whether a cell style strikes text through. Programs disagree on
// whether a style's own font or its parent's applies, so either one counts.
func (s *styles) isStruck(cellStyle int) bool {
	own := itemAt(s.cellStyles, cellStyle)
	return itemAt(s.struckFonts, own.font) || own.inheritsFont && itemAt(s.struckFonts, itemAt(s.namedStyles, own.parent).font)
}

// itemAt returns the zero value for an index that the file does not define.
func itemAt[T any](list []T, i int) (item T) {
	if i >= 0 && i < len(list) {
		item = list[i]
	}
	return item
}
