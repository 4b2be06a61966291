package xlsx

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// These limits bound the time for conditional formats. Past them, rules are not applied.
const (
	maxRules    = 10_000     // in a workbook, counting a rule once for each of its ranges
	maxRuleWork = 64_000_000 // each test of a cell costs 16 plus the length of its text
)

// A strikeRule is a conditional format that strikes the cells of a range through. Only
// rules that test one cell against a constant are understood, because nothing is calculated.
type strikeRule struct {
	cellRange
	tested  func(c cell) (row, column int) // the cell that decides about c
	matches func(text string) bool
}

// simpleFormula matches formulas such as $D2, $D2="left" and $D2<>"".
var simpleFormula = regexp.MustCompile(`^\(?\s*((\$?)[A-Z]+(\$?)\d+)\s*(?:(=|<>)\s*("(?:[^"]|"")*"|[\w.]+(?:\(\))?))?\s*\)?$`)

func (ws *worksheet) readConditionalFormat(format *element) error {
	refs := format.attr("sqref")
	return format.eachChildNamed("cfRule", func(e *element) error {
		if e.attr("dxfId") == "" || !itemAt(ws.book.styles.struckConditionals, e.intAttr("dxfId")) || ws.book.rules >= maxRules {
			return nil
		}
		ws.book.rules++
		var formula []byte
		if err := e.eachChildNamed("formula", func(f *element) error { return f.appendText(&formula) }); err != nil {
			return err
		}
		var rule strikeRule
		for ref := range strings.FieldsSeq(refs) {
			area, err := parseRange(ref)
			if ws.book.rules++; err != nil || ws.book.rules > maxRules || len(formula) > maxFormatBytes {
				break
			}
			if rule.matches == nil { // references are relative to the first range
				if rule = parseRule(e, string(formula), area); rule.matches == nil {
					break
				}
			}
			rule.cellRange = area
			ws.strikeRules = append(ws.strikeRules, rule)
		}
		return nil
	})
}

// parseRule returns a rule with no matches function if it is not understood.
func parseRule(e *element, formula string, origin cellRange) strikeRule {
	rule := strikeRule{tested: func(c cell) (int, int) { return c.row, c.column }}
	switch e.attr("type") {
	case "containsText":
		part := strings.ToLower(e.attr("text"))
		rule.matches = func(text string) bool { return strings.Contains(strings.ToLower(text), part) }
	case "cellIs":
		rule.matches = parseComparison(map[string]string{"equal": "=", "notEqual": "<>"}[e.attr("operator")], formula)
	case "expression":
		parts := simpleFormula.FindStringSubmatch(formula)
		if parts == nil {
			break
		}
		row, column, err := parseCellRef(parts[1])
		if err != nil {
			break
		}
		fixedColumn, fixedRow := parts[2] != "", parts[3] != ""
		rule.tested = func(c cell) (int, int) {
			if fixedRow {
				c.row = origin.top
			}
			if fixedColumn {
				c.column = origin.left
			}
			return row + c.row - origin.top, column + c.column - origin.left
		}
		rule.matches = parseComparison(cmp.Or(parts[4], "="), cmp.Or(parts[5], "TRUE"))
	}
	return rule
}

// parseComparison returns nil unless the operator is = or <> and the operand is a constant.
func parseComparison(operator, operand string) func(string) bool {
	var equal []string // the texts of the cells that equal the operand
	switch _, err := strconv.Atoi(operand); {
	case len(operand) >= 2 && operand[0] == '"' && operand[len(operand)-1] == '"':
		equal = []string{strings.ReplaceAll(operand[1:len(operand)-1], `""`, `"`)}
	case operand == "1", operand == "TRUE", operand == "TRUE()": // LibreOffice writes TRUE as 1
		equal = []string{"1", "TRUE"}
	case operand == "0", operand == "FALSE", operand == "FALSE()":
		equal = []string{"0", "FALSE", ""}
	case err == nil:
		equal = []string{operand}
	}
	if equal == nil || operator != "=" && operator != "<>" {
		return nil
	}
	return func(text string) bool {
		return slices.ContainsFunc(equal, func(s string) bool { return strings.EqualFold(s, text) }) == (operator == "=")
	}
}

func (ws *worksheet) applyStrikeRules() {
	for _, rule := range ws.strikeRules {
		i, _ := slices.BinarySearchFunc(ws.cells, cell{row: rule.top}, comparePositions)
		for ; i < len(ws.cells) && ws.cells[i].row <= rule.bottom && ws.book.ruleWork < maxRuleWork; i++ {
			ws.book.ruleWork++
			if c := &ws.cells[i]; !c.struck && rule.left <= c.column && c.column <= rule.right {
				row, column := rule.tested(*c)
				text := cellAt(ws.cells, row, column).text
				c.struck, ws.book.ruleWork = rule.matches(text), ws.book.ruleWork+bytesPerCell+len(text)
			}
		}
	}
}
