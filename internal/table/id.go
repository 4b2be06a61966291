package table

import (
	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus/internal/sheet"
)

const idLength = 32 // at least

// ParseID returns the id in a cell that holds one and nothing else.
func ParseID(cell string) (uuid.UUID, bool) {
	if cell = sheet.Trim(cell); len(cell) < idLength {
		return uuid.Nil, false
	}
	id, err := uuid.Parse(cell)
	return id, err == nil
}
