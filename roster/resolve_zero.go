package roster

// A formula that refers to an empty cell shows 0, and a spreadsheet saves that 0 in a
// workbook and in a CSV file alike.
const (
	emptyFormulaValue  = "0"
	emptyFormulaReason = "the email cell is 0, as formulas show when they are filled down over empty rows: " +
		`delete those rows, or have each formula give "" for an empty cell`
)

// isEmptyFormulaRow reports whether an entry is such a row. The readers cannot refuse
// it, because they do not know which names exist.
func isEmptyFormulaRow(e Entry) bool { return e.User == emptyFormulaValue }
