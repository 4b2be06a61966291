package xlsx

import (
	"math"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/bimplus-go/bimplus/internal/sheet"
)

// These limits bound the time for formatting, which is slow. Few names in a roster are
// numbers.
const (
	maxFormatBytes = 255
	maxFormats     = 250
	maxFormatWork  = 200_000 // each number costs 16 plus the length of its format, which allows 10,000 in the format 0000
)

// A numberFormatter applies number formats, so that 815 in the format 0000 is the project
// "0815". It has excelize do that, in a scratch workbook of one cell.
type numberFormatter struct {
	date1904 bool
	styles   *styles

	scratch       *excelize.File
	scratchStyles map[int]int // the style in scratch for each format id
	shown         map[formattedNumber]string
	work          int
}

type formattedNumber struct {
	value  float64
	format int
}

func (n *numberFormatter) display(c cell) (string, error) {
	value, err := strconv.ParseFloat(c.text, 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		return c.text, nil //nolint:nilerr // it is text in a cell of the wrong type
	}
	// Excel shows 15 digits, and stores 1.1 as 1.1000000000000001.
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', 15, 64), 64)
	key := formattedNumber{value, itemAt(n.styles.cellStyles, c.style).numberFormat}
	const general, asText = 0, 49
	code, custom := n.styles.formatCodes[key.format]
	if !custom && (key.format == general || key.format == asText) || custom && (code == "" || code == "@" || strings.EqualFold(code, "General")) {
		return strconv.FormatFloat(value, 'f', -1, 64), nil
	}
	shown, ok := n.shown[key]
	if !ok {
		if shown, ok = n.format(key); !ok {
			return "", sheet.Errorf(c.row, "the sheet has too many formatted numbers, or one that cannot be shown: format the roster's columns as text")
		}
		n.shown[key] = shown
	}
	return shown, nil
}

func (n *numberFormatter) format(key formattedNumber) (shown string, ok bool) {
	defer func() { ok = recover() == nil && ok }() // the code comes from the file, and may make excelize panic
	const sheetName, ref = "Sheet1", "A1"
	if n.scratch == nil {
		n.scratch, n.scratchStyles, n.shown = excelize.NewFile(), map[int]int{}, map[formattedNumber]string{}
		if n.scratch.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &n.date1904}) != nil {
			return "", false
		}
	}
	code, custom := n.styles.formatCodes[key.format]
	if n.work += 16 + len(code); n.work > maxFormatWork || len(code) > maxFormatBytes || len(n.scratchStyles) > maxFormats {
		return "", false
	}
	style, known := n.scratchStyles[key.format]
	if !known {
		want := &excelize.Style{NumFmt: key.format}
		if custom {
			want = &excelize.Style{CustomNumFmt: &code}
		}
		var err error
		if style, err = n.scratch.NewStyle(want); err != nil {
			return "", false
		}
		n.scratchStyles[key.format] = style
	}
	if n.scratch.SetCellFloat(sheetName, ref, key.value, -1, 64) != nil || n.scratch.SetCellStyle(sheetName, ref, ref, style) != nil {
		return "", false
	}
	shown, err := n.scratch.GetCellValue(sheetName, ref)
	return shown, err == nil
}

func (n *numberFormatter) close() {
	if n.scratch != nil {
		_ = n.scratch.Close() // it has no temporary files, so this cannot fail
	}
}
