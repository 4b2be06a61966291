package xlsx_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/roster"
)

func TestUnreadRows(t *testing.T) {
	b := newBook(
		sheetData("Guests", `<c s="1"><v>815</v></c>;b@example.com`, ";c@example.com;x", "Q;nobody")+merged("A2:A3"),
		sheetData(header+";site;deputy", "P;a@example.com;R;Q;d@example.com", "P;a@example.com;S;Q"),
		sheetData("P;e@example.com"),
	).with("xl/styles.xml", formats("0000")).edit(workbookPart, `name="S3"`, `name="S3" state="hidden"`)
	otherColumns := roster.UnreadRow{Sheet: "S2", Line: 2, Cells: []string{"Q", "d@example.com"}}

	got, err := b.read(t, "")
	require.NoError(t, err)
	assert.Equal(t, []roster.UnreadRow{
		{Sheet: "S1", Line: 2, Cells: []string{"0815", "b@example.com"}},
		{Sheet: "S1", Line: 3, Cells: []string{"0815", "c@example.com", "x"}},
		otherColumns,
	}, got.Unread)

	got, err = b.read(t, "S2")
	require.NoError(t, err)
	assert.Equal(t, []roster.UnreadRow{otherColumns}, got.Unread, "whoever names a sheet means only that one")
}
